package sim

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"dfotui/engine/internal/ssh"
	"dfotui/internal/proc"
)

// oneShotWorker starts one process a call.
type oneShotWorker struct {
	*Simulator
	number  int
	tempDir string
	slot    *ssh.Slot // nil unless calls go through ssh
}

func (oneShotWorker) Close() {}

func (w oneShotWorker) Call(ctx context.Context, request Request) Result {
	spec, deckDir, cleanUp, err := w.prepare(request)
	defer cleanUp()
	if err != nil {
		return fault(Interrupted, "preparing the call: %v", err)
	}
	reply := &reading{format: &w.replies, request: request}
	stdout := &proc.Lines{Each: reply.add}
	var file outputFile
	if w.spec.OutputFile != "" {
		file, stdout.Each = w.expectFile(deckDir, spec.dir), func(string) {}
	}
	spec.stdout = stdout
	p, err := w.start(spec)
	if err != nil {
		return fault(BadProtocol, "it could not be started: %v", err)
	}
	overdue, done := w.overdue(p)
	defer done()
	select {
	case <-p.exited:
	case result := <-overdue:
		p.end()
		return p.explained(result)
	case <-ctx.Done():
		if !p.exitsWithin(0) {
			p.end()
			return p.explained(gaveUp)
		}
	}
	stdout.Flush()
	switch exit := p.exitFault(); {
	case exit.Fault != None:
		return p.explained(exit)
	case w.spec.OutputFile != "":
		return p.explained(file.read(reply))
	}
	return p.explained(reply.result())
}

// prepare makes the call's folder and its input. A scratch folder is kept; one made only for a deck is not.
func (w oneShotWorker) prepare(request Request) (spec processSpec, deckDir string, cleanUp func(), err error) {
	spec, cleanUp = processSpec{dir: w.spec.Dir, worker: w.number, slot: w.slot}, func() {}
	switch name := fmt.Sprintf("call-%06d", request.Number); {
	case w.spec.Scratch != "":
		deckDir, err = freshDir(inDir(w.spec.Dir, w.spec.Scratch), name)
		spec.dir = deckDir
	case w.spec.Template != "":
		deckDir, err = freshDir(w.tempDir, name)
		cleanUp = func() { os.RemoveAll(deckDir) }
	}
	if err != nil {
		return spec, "", func() {}, err
	}
	if w.spec.Template != "" {
		spec.deck = filepath.Join(deckDir, w.command.deckName)
	}
	var stdin string
	spec.args, spec.env, stdin, err = w.command.prepare(request, deckDir)
	if stdin != "" {
		spec.stdin = strings.NewReader(stdin)
	}
	return spec, deckDir, cleanUp, err
}
