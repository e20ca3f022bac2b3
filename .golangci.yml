version: "2"
linters:
  enable: [errorlint, nilerr, copyloopvar, ineffassign, lll, depguard, forbidigo]
  exclusions:
    rules:
      - {linters: [forbidigo], path: 'internal/file/paths/|internal/bench/|_test\.go$|_generate/'}
  settings:
    forbidigo:
      forbid:
        - pattern: ^(filepath\.(Abs|Clean|Dir|EvalSymlinks|Join)|os\.Getwd)$
          msg: use internal/file/paths, which reads ".." as the system does
    lll:
      line-length: 120
      tab-width: 4
    depguard:
      rules:
        bindings:
          files: ["!**/internal/file/**"]
          deny:
            - {pkg: meshz/internal/file/hdf5, desc: only the file layer knows the containers}
            - {pkg: meshz/internal/file/classic, desc: only the file layer knows the containers}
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
formatters:
  enable: [gci]
  settings:
    gci:
      sections: [standard, default, localmodule]
      custom-order: true
