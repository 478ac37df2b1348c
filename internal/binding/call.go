// Package binding runs solves for a program in another language. cmd/libspida gives it a C interface.
//
// A solve runs on a goroutine of its own, and whatever it needs from the caller is an event that the caller
// waits for. So foreign code runs only on the caller's thread, and never with Go's frames below it: its
// exceptions, signals and locks work as they always do.
package binding

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spida-solver/spida/model/conic"
)

// An Event is what a wait ends with. spida.h describes each.
type Event int32

// The events, in the order of spida.h.
const (
	Running Event = iota
	Done
	Failed
	Progress
	Product
)

// A message is an event with its content.
type message struct {
	event  Event
	text   string
	arrays map[string][]float64
	// product is where the answer to a Product goes, and is nil once it is there.
	product []float64
}

type call struct {
	stop context.CancelFunc
	// asking makes the solver's threads take turns. One sends to questions, and then waits for answered.
	asking    sync.Mutex
	questions chan message
	answered  chan struct{}
	// abandon closes abandoned, after which no question is answered.
	abandoned chan struct{}
	abandon   func()
	// ended is closed once last and solver are set, and the inputs are no longer read.
	ended  chan struct{}
	last   message
	solver atomic.Pointer[conic.Solver]
	// current belongs to the caller's thread.
	current message
}

// A Handle names a call. One that is unknown, or was freed, acts as a call that failed.
type Handle int64

var (
	calls      sync.Map
	lastHandle atomic.Int64
)

func (h Handle) find() *call {
	if c, ok := calls.Load(h); ok {
		return c.(*call)
	}
	c := newCall(func() {})
	c.last = failure("input", fmt.Sprintf("there is no call %d", h))
	c.current = c.last
	close(c.ended)
	return c
}

func newCall(stop context.CancelFunc) *call {
	c := &call{
		stop: stop, questions: make(chan message), answered: make(chan struct{}, 1),
		abandoned: make(chan struct{}), ended: make(chan struct{}),
	}
	c.abandon = sync.OnceFunc(func() { close(c.abandoned) })
	return c
}

// Start begins to solve a model. options is a JSON object, or empty.
func Start(model, options string, inputs []Input) Handle {
	ctx, stop := context.WithCancel(context.Background())
	h, c := Handle(lastHandle.Add(1)), newCall(stop)
	calls.Store(h, c)
	go c.run(ctx, model, options, inputs)
	return h
}

func (c *call) run(ctx context.Context, model, options string, inputs []Input) {
	defer close(c.ended)
	defer func() {
		if cause := recover(); cause != nil {
			c.last = failure("internal", fmt.Sprintf("%v\n%s", cause, debug.Stack()))
		}
	}()
	debug.SetPanicOnFault(true) // The caller's memory may be a file that has shrunk.
	var err error
	c.last, err = solve(ctx, c, model, options, inputs)
	if missing := (*fs.PathError)(nil); errors.As(err, &missing) {
		c.last = failure("file", err.Error())
	} else if err != nil {
		c.last = failure("input", respell(err.Error()))
	}
}

func failure(kind, text string) message {
	encoded, _ := json.Marshal(map[string]string{"kind": kind, "error": text}) // Strings always encode.
	return message{event: Failed, text: string(encoded)}
}

// ask hands an event to the caller, and reports whether the caller has dealt with it.
func (c *call) ask(m message) bool {
	c.asking.Lock()
	defer c.asking.Unlock()
	select {
	case c.questions <- m:
	case <-c.abandoned:
		return false
	}
	select {
	case <-c.answered:
		return true
	case <-c.abandoned:
		return false
	}
}

func after(seconds float64) *time.Timer {
	const longest = 1e9
	return time.NewTimer(time.Duration(min(seconds, longest) * float64(time.Second)))
}

// Wait returns the next event, or Running after the given time. A Product comes again until it is answered.
func (h Handle) Wait(seconds float64) Event {
	c := h.find()
	switch m := c.current; {
	case m.event == Done || m.event == Failed || m.product != nil:
		return m.event
	case m.event != Running:
		c.answered <- struct{}{}
	}
	timer := after(seconds)
	defer timer.Stop()
	select {
	case c.current = <-c.questions:
	case <-c.ended:
		c.current = c.last
	case <-timer.C:
		c.current = message{}
	}
	return c.current.event
}

// Text returns the JSON of the last event.
func (h Handle) Text() string { return h.find().current.text }

// Read copies an array of the last event, if it has the length of dst.
func (h Handle) Read(name string, dst []float64) bool {
	values, ok := h.find().current.arrays[name]
	return ok && len(values) == len(dst) && copy(dst, values) == len(dst)
}

// Answer gives the product that is awaited, if it has that length.
func (h Handle) Answer(product []float64) bool {
	m := &h.find().current
	if m.product == nil || len(m.product) != len(product) {
		return false
	}
	copy(m.product, product)
	m.product = nil
	return true
}

// Stop asks the solve to end with its best point.
func (h Handle) Stop() { h.find().stop() }

// Free ends the solve and forgets it, unless it is still reading its inputs after the given time.
func (h Handle) Free(seconds float64) bool {
	c := h.find()
	c.stop()
	c.current = message{}
	c.abandon()
	select {
	case <-c.ended:
	default:
		timer := after(seconds)
		defer timer.Stop()
		select {
		case <-c.ended:
		case <-timer.C:
			return false
		}
	}
	calls.Delete(h)
	process.tidySoon()
	return true
}
