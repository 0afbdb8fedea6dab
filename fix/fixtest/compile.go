package fixtest

import (
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

//go:embed testdata/initiator.cpp
var source string

var errNoToolchain = errors.New("this test needs g++ and QuickFIX (on Debian: apt-get install g++ libquickfix-dev)")

func program(tb testing.TB) string {
	tb.Helper()
	path, err := compiled()
	if errors.Is(err, errNoToolchain) && os.Getenv("CI") != "true" {
		tb.Skipf("skipped: %v", err)
	}
	check(tb, err)
	return path
}

// compiled builds the initiator once for each version of its source.
var compiled = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	path := filepath.Join(cache, "novate", fmt.Sprintf("quickfix-initiator-%.8x", sha256.Sum256([]byte(source))))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if compiler("#include <quickfix/Session.h>", "-E", "-o", os.DevNull).Run() != nil {
		return "", errNoToolchain
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	// Another package's tests may be compiling too, so the program appears whole or not at all.
	draft := fmt.Sprintf("%s.%d", path, os.Getpid())
	if output, err := compiler(source, "-o", draft, "-lquickfix", "-lpthread").CombinedOutput(); err != nil {
		return "", fmt.Errorf("cannot compile the QuickFIX initiator: %w\n%s", err, output)
	}
	return path, os.Rename(draft, path)
})

func compiler(text string, arguments ...string) *exec.Cmd {
	command := exec.Command("g++", append([]string{"-std=c++14", "-w", "-x", "c++", "-"}, arguments...)...)
	command.Stdin = strings.NewReader(text)
	return command
}
