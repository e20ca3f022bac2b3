// Package view serves the viewer's page and one file to a browser on the same machine.
package view

import (
	"bytes"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"meshz/internal/archive"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
)

// Options says what else to serve, and where.
type Options struct {
	Page []byte
	// Mesh is the path of a second file, or is empty.
	Mesh string
	// Port is zero for any.
	Port uint16
}

// Server listens on the loopback address. Other users can reach that too, so every path starts with a secret.
type Server struct {
	URL string
	// LacksMesh is set where the file links to another that is not served.
	LacksMesh bool

	listener net.Listener
	token    string
	page     []byte
	files    map[string]*os.File // by their paths after the token
}

// Listen opens the files, which stay the same ones whatever takes their names. Its errors name them.
func Listen(path string, options Options) (s *Server, err error) {
	s = &Server{token: rand.Text(), page: options.Page, files: map[string]*os.File{}}
	query := url.Values{}
	for role, given := range map[string]string{"url": path, "mesh": options.Mesh} {
		if given == "" && role == "mesh" {
			continue
		}

		name := strings.ToValidUTF8(filepath.Base(given), "?")
		if s.files[role+"/"+name], err = open(given); err != nil {
			return nil, fmt.Errorf("%s: %w", given, err)
		}

		query.Set(role, role+"/"+url.PathEscape(name))
	}

	if s.listener, err = net.Listen("tcp4", fmt.Sprintf("127.0.0.1:%d", options.Port)); err != nil {
		return nil, fmt.Errorf("cannot listen on port %d (%w); choose another, or leave out --port", options.Port, err)
	}

	s.URL = fmt.Sprintf("http://%s/%s/?%s", s.listener.Addr(), s.token, query.Encode())
	s.LacksMesh = options.Mesh == "" && archive.HasLinks(path)
	return s, nil
}

// open takes only netCDF and HDF5 files.
func open(path string) (*os.File, error) {
	if _, err := store.Recognize(path); err != nil {
		return nil, fmt.Errorf("%w; check the path", err)
	}

	file, err := os.Open(path)
	return file, problem.Plain(err)
}

// Serve returns only if it fails.
func (s *Server) Serve() error {
	server := &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	return server.Serve(s.listener)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	token, rest, hasRest := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	isReading := r.Method == http.MethodGet || r.Method == http.MethodHead
	isAllowed := isReading && hasRest && subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) == 1
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	switch {
	case isAllowed && rest == "":
		http.ServeContent(w, r, "viewer.html", time.Time{}, bytes.NewReader(s.page))
	case isAllowed && s.files[rest] != nil:
		serveFile(w, r, s.files[rest])
	default:
		http.NotFound(w, r)
	}
}

func serveFile(w http.ResponseWriter, r *http.Request, file *os.File) {
	now, err := file.Stat()
	if err != nil {
		http.Error(w, "the file cannot be read", http.StatusInternalServerError)
		return
	}

	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("ETag", fmt.Sprintf(`"%x-%x"`, now.Size(), now.ModTime().UnixNano()))
	http.ServeContent(w, r, "", now.ModTime(), io.NewSectionReader(file, 0, now.Size()))
}
