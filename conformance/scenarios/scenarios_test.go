package scenarios_test

import (
	"flag"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/conformance/internal/scenario"
)

var rewrite = flag.Bool("rewrite", false, "put actual outcomes into the scenario files, for review with git diff")

// housesAtOnce is above the usual -parallel, because a house mostly waits for its disk and its sessions.
const housesAtOnce = 6

func files(t *testing.T) (read []*scenario.File) {
	t.Helper()
	paths, err := filepath.Glob("*/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no scenario: %v", err)
	}
	for _, path := range paths {
		file, err := scenario.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		read = append(read, file)
	}
	return read
}

func TestScenarios(t *testing.T) {
	binary, room := rigtest.Binary(t), make(chan struct{}, housesAtOnce)
	var running sync.WaitGroup
	for _, file := range files(t) {
		if *rewrite {
			file.Protocols = file.Protocols[:1]
		}
		for _, protocol := range file.Protocols {
			room <- struct{}{}
			running.Go(func() {
				defer func() { <-room }()
				t.Run(strings.TrimSuffix(file.Path, ".txt")+"/"+string(protocol), func(t *testing.T) {
					options := scenario.Options{Binary: binary, Dir: t.TempDir(), Protocol: protocol, Rewrite: *rewrite}
					if err := file.Run(t.Context(), options); err != nil {
						t.Errorf("\n%v", err)
					}
				})
			})
		}
	}
	running.Wait()
}
