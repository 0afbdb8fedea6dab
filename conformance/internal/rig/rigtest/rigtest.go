// Package rigtest gives tests the real binary, and houses that end with the test.
package rigtest

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec/spectest"
)

// patience is long enough that only a real hang reaches it.
const patience = rig.Overhead * 4 * time.Minute

// Store is where a house keeps its journal.
type Store string

// The two stores.
const (
	Embedded Store = "embedded"
	Redis    Store = "redis"
)

// OnEachStore runs a test for each store, in parallel, each with a new house.
func OnEachStore(t *testing.T, test func(*testing.T, *rig.House)) {
	t.Helper()
	for _, store := range []Store{Embedded, Redis} {
		t.Run(string(store), func(t *testing.T) {
			t.Parallel()
			test(t, Start(t, store))
		})
	}
}

// Start serves a new sandbox whose clock stands at rig.Morning. If the test
// fails, it shows the house's log.
func Start(tb testing.TB, store Store) *rig.House {
	tb.Helper()
	return start(tb, store, rig.Options{})
}

// StartGuarded is Start with every safeguard on.
func StartGuarded(tb testing.TB, store Store) *rig.House {
	tb.Helper()
	return start(tb, store, rig.Options{Guarded: true})
}

// StartForOneOperator is StartGuarded with no need of a second person, for a test that reads what one operator is told.
func StartForOneOperator(tb testing.TB, store Store) *rig.House {
	tb.Helper()
	return start(tb, store, rig.Options{Guarded: true}, "second_operator = true", "second_operator = false")
}

// start takes each old text of novate.toml and then its new one.
func start(tb testing.TB, store Store, options rig.Options, oldNew ...string) *rig.House {
	tb.Helper()
	options.Binary, options.Dir, options.Clock = Binary(tb), tb.TempDir(), rig.Morning
	if store == Redis {
		options.Redis = redistest.Start(tb).URL()
	}
	house, err := rig.Init(Context(tb), options)
	if err != nil {
		tb.Fatal(err)
	}
	path := filepath.Join(house.Home(), "novate.toml")
	settings, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(settings))), 0o600)
	}
	if err != nil {
		tb.Fatal(err)
	}
	if err := house.Start(Context(tb)); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if house.Kill(); tb.Failed() {
			tb.Logf("the house's log:\n%s", house.Log())
		}
	})
	return house
}

// Context ends with the test, or after so long that something must have hung.
func Context(tb testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	tb.Cleanup(cancel)
	return ctx
}

var built struct {
	sync.Once
	err error
}

// Binary returns the path of novate, built from this checkout. The packages of
// one `go test` run share it: the first links it, and the rest find it up to date.
func Binary(tb testing.TB) string {
	tb.Helper()
	root := spectest.Root(tb)
	path := filepath.Join(root, "bin", "test", "novate")
	built.Do(func() {
		DependOnCheckout(tb)
		built.err = build(root, path)
	})
	if built.err != nil {
		tb.Fatal(built.err)
	}
	return path
}

func build(root, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	unlock, err := lockedfile.MutexAt(path + ".lock").Lock()
	if err != nil {
		return err
	}
	defer unlock()
	command := exec.Command("go", "build", "-buildvcs=false", "-o", path, ".")
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	return nil
}

// DependOnCheckout keeps `go test` from reusing a result once any source has
// changed. Its cache knows the folders that a test lists, but not what a child reads.
func DependOnCheckout(tb testing.TB) {
	tb.Helper()
	err := filepath.WalkDir(spectest.Root(tb), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "bin") {
			return filepath.SkipDir
		}
		return err
	})
	if err != nil {
		tb.Fatal(err)
	}
}
