// Package release_test tries the two ways to install Novate. It compiles for minutes, so only `make dist-check` runs it.
package release_test

import (
	"crypto/sha256"
	"debug/buildinfo"
	"debug/elf"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/spec/spectest"
)

var archives = flag.String("archives", "", "the folder that `make dist` wrote")

const module = "github.com/novate-fx/novate"

func onlyOnRequest(t *testing.T) {
	if *archives == "" {
		t.Skip("make dist-check runs this")
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// run returns the output of a command that must succeed. A nil environment is the test's own.
func run(t *testing.T, dir string, environment []string, program string, arguments ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Dir, command.Env, command.Stderr = dir, environment, t.Output()
	return strings.TrimSpace(string(must(command.Output())(t)))
}

// standsAlone runs a binary in an empty folder, with no PATH and no home.
func standsAlone(t *testing.T, binary, version string) {
	dir := t.TempDir()
	bare := []string{"TMPDIR=" + dir}
	if said := run(t, dir, bare, binary, "version"); !strings.HasPrefix(said, "novate "+version+" (") {
		t.Errorf("the version is %s, and the binary says %q", version, said)
	}
	if story := run(t, dir, bare, binary, "demo"); !strings.Contains(story, "SETTLED") {
		t.Errorf("the demo tells:\n%s", story)
	}
}

// unpack checks an archive's sum and notices, and returns its binary.
func unpack(t *testing.T, archive string) string {
	name, dir := filepath.Base(archive), t.TempDir()
	sum := fmt.Sprintf("%x  %s\n", sha256.Sum256(must(os.ReadFile(archive))(t)), name)
	if !strings.Contains(string(must(os.ReadFile(filepath.Join(*archives, "SHA256SUMS")))(t)), sum) {
		t.Errorf("SHA256SUMS lacks %s", sum)
	}
	run(t, dir, nil, "tar", "-xzf", archive, "--strip-components", "1")
	binary, notices := filepath.Join(dir, "novate"), string(must(os.ReadFile(filepath.Join(dir, "THIRD_PARTY_NOTICES.md")))(t))
	for _, linked := range must(buildinfo.ReadFile(binary))(t).Deps {
		if !strings.Contains(notices, "| "+linked.Path+" |") {
			t.Errorf("the notices lack %s", linked.Path)
		}
	}
	return binary
}

func needsLoader(t *testing.T, binary string) bool {
	file := must(elf.Open(binary))(t)
	defer file.Close()
	return slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
}

func TestEachArchiveIsWholeAndThisSystemsRunsTheDemo(t *testing.T) {
	onlyOnRequest(t)
	for _, target := range [][2]string{{"linux", "amd64"}, {"linux", "arm64"}, {"darwin", "amd64"}, {"darwin", "arm64"}} {
		system, processor := target[0], target[1]
		t.Run(system+"-"+processor, func(t *testing.T) {
			ending := "-" + system + "-" + processor + ".tar.gz"
			found := must(filepath.Glob(filepath.Join(*archives, "novate-*"+ending)))(t)
			if len(found) != 1 {
				t.Fatalf("the archives are %v", found)
			}
			binary := unpack(t, found[0])
			build := must(buildinfo.ReadFile(binary))(t).String()
			for _, setting := range []string{"GOOS=" + system, "GOARCH=" + processor, "CGO_ENABLED=0"} {
				if !strings.Contains(build, setting) {
					t.Errorf("it was not built with %s", setting)
				}
			}
			if system == "linux" && needsLoader(t, binary) {
				t.Error("it is not static")
			}
			if system == runtime.GOOS && processor == runtime.GOARCH {
				standsAlone(t, binary, strings.TrimSuffix(strings.TrimPrefix(filepath.Base(found[0]), "novate-"), ending))
			}
		})
	}
}

// The last commit is tagged in a local repository that stands in for the public one. The module cache
// is a new one, so that the invented tag is not remembered, and is filled from the usual one.
func TestGoInstallGivesABinaryThatRunsTheDemo(t *testing.T) {
	onlyOnRequest(t)
	const tag = "v0.999.0"
	root, dir := spectest.Root(t), t.TempDir()
	origin := filepath.Join(dir, "origin.git")
	run(t, dir, nil, "git", "init", "--quiet", "--bare", origin)
	run(t, root, nil, "git", "push", "--quiet", "--no-verify", origin, "HEAD:refs/heads/main", "HEAD:refs/tags/"+tag)
	environment := append(os.Environ(),
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+origin+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module,
		"GOPRIVATE="+module, "GOSUMDB=off", "GOBIN="+dir, "GOMODCACHE="+filepath.Join(dir, "modules"),
		"GOPROXY=file://"+run(t, root, nil, "go", "env", "GOMODCACHE")+"/cache/download,"+run(t, root, nil, "go", "env", "GOPROXY"))
	run(t, dir, environment, "go", "install", "-modcacherw", "-trimpath", module+"@"+tag)
	standsAlone(t, filepath.Join(dir, "novate"), tag)
}
