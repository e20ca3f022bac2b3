version: "2"
linters:
  enable: [errorlint, nilerr, copyloopvar, ineffassign]
  settings:
    errcheck:
      # These are deferred on files that were only read, or that have been closed and checked already.
      exclude-functions:
        - (*os.File).Close
        - (*meshz/internal/file/store.File).Close
        - (*meshz/h5io.File).Close
        - os.RemoveAll
    staticcheck:
      # avo is meant to be imported with a dot, and error messages here are sentences for users.
      checks: [all, -ST1001, -ST1005]
