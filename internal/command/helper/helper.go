// Package helper is the process that works for the HDF5 plugin and for the Python package, since a Go runtime inside
// the reading program would hang after a fork. It talks over its standard input and output.
//
// docs/spec/helper.md describes the protocol. h5io/plugin/helper.c and python/meshz/_channel.py are its other ends.
package helper

import (
	"errors"
	"io"
	"os"
	"sync"
	"time"

	"meshz/internal/archive"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// Service answers one kind of request. It may be given several at once.
type Service struct {
	Answer func(*Call) (Parts, error)
	Advice problem.Advice
}

// Call is a request that is being answered.
type Call struct {
	Parts
	server  *server
	ticket  uint64
	answers chan message
	buffer  *[]byte
}

type server struct {
	out     io.Writer
	writing sync.Mutex

	mutex    sync.Mutex
	calls    map[uint64]*Call
	lastUsed time.Time
}

// Serve answers the requests of a host until its input ends. The host is a process id, or zero for the parent.
func Serve(in io.Reader, out io.Writer, host int, services map[Kind]Service) error {
	if _, err := out.Write(wire.Append([]byte(greeting), int64(os.Getpid()))); err != nil {
		return err
	}

	s := &server{out: out, calls: map[uint64]*Call{}, lastUsed: time.Now()}
	go s.beat(host)
	for {
		m, err := readMessage(in)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}

		if service, isRequest := services[m.kind]; isRequest {
			go s.answer(s.begin(m), service)
		} else if !s.pass(m) {
			return errForeign
		}
	}
}

func (s *server) begin(request message) *Call {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	call := &Call{Parts: request.parts, server: s, ticket: request.ticket, answers: make(chan message, 1)}
	s.calls[request.ticket] = call
	return call
}

// pass gives a call the answer to its question. It reports false for any other message.
func (s *server) pass(m message) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	c := s.calls[m.ticket]
	if c == nil || len(c.answers) > 0 || m.kind != result && m.kind != failure {
		return false
	}

	c.answers <- m
	return true
}

func (s *server) answer(c *Call, service Service) {
	parts, err := service.Answer(c)
	reply := message{result, c.ticket, parts}
	if err != nil {
		text := words.Escape(service.Advice.Explain(err).Error())
		reply = message{failure, c.ticket, Parts{[]byte(text), []byte(problem.Kind(err))}}
	}

	s.mutex.Lock()
	delete(s.calls, c.ticket)
	s.lastUsed = time.Now()
	s.mutex.Unlock()
	if c.ticket != 0 {
		s.send(reply)
	}

	if c.buffer != nil {
		buffers.Put(c.buffer)
	}
}

// send passes over a failure: the host has then gone, so the input ends too.
func (s *server) send(m message) {
	s.writing.Lock()
	defer s.writing.Unlock()

	_ = m.write(s.out)
}

// beat shows signs of life while work runs, so that the host can tell a slow helper from a stuck one.
func (s *server) beat(host int) {
	for range time.Tick(250 * time.Millisecond) {
		s.mutex.Lock()
		isBusy, idle := len(s.calls) > 0, time.Since(s.lastUsed)
		s.mutex.Unlock()
		if isBusy {
			s.send(message{kind: alive})
		} else {
			s.leaveIfAdopted(host, idle)
		}
	}
}

// buffers has those of earlier results, since fresh memory takes as long to touch as to send.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Buffer returns memory for the values of the result. Its contents are unspecified.
func (c *Call) Buffer(size int) []byte {
	c.buffer, _ = buffers.Get().(*[]byte)
	*c.buffer = memory.Resize(*c.buffer, (size+7)&^7)
	return (*c.buffer)[:size]
}

// Warn tells the host something that is no failure.
func (c *Call) Warn(text string) {
	c.server.send(message{warning, c.ticket, Parts{[]byte(words.Escape(text))}})
}

// Refusal is the host's answer to a question that it has failed to answer.
type Refusal struct{ Message, Kind string }

func (r Refusal) Error() string { return r.Message }

// Ask puts a question to the host. A call may have only one open at a time.
func (c *Call) Ask(parts Parts) (Parts, error) {
	c.server.send(message{question, c.ticket, parts})
	answer := <-c.answers
	if answer.kind == failure {
		return Parts{}, Refusal{string(answer.parts[0]), string(answer.parts[1])}
	}

	return answer.parts, nil
}

// UseMeshPath takes what the host has in its environment now.
func UseMeshPath(path string) error {
	if os.Getenv(archive.MeshPathVariable) == path {
		return nil
	}

	return os.Setenv(archive.MeshPathVariable, path)
}
