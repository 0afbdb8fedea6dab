package conformance_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/conformance"
	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/gateway"
)

func commandLine() *cobra.Command {
	root := gateway.Command()
	root.AddCommand(conformance.Commands()...)
	root.InitDefaultCompletionCmd()
	return root
}

var (
	// mention is a command as a page shows it: in a line of its own, or in backquotes.
	mention = regexp.MustCompile("(?m)(?:^|[`(])(?:bin/)?novate ([a-z][^`#\n]*)")
	flagged = regexp.MustCompile(`(?:^|[ \[])--([a-z-]+)`)
)

func TestManualNamesEveryCommandAndNoOther(t *testing.T) {
	root, named := commandLine(), map[string]bool{}
	for _, page := range manualPages(t) {
		for _, shown := range mention.FindAllStringSubmatch(manualPage(t, page), -1) {
			words := strings.Fields(shown[1])
			command, _, _ := root.Find(words)
			if named[words[0]] = true; command == root {
				t.Errorf("%s shows novate %s, which is no command", page, shown[1])
			}
			for _, flag := range flagged.FindAllStringSubmatch(shown[1], -1) {
				if flag[1] != "help" && command.Flag(flag[1]) == nil {
					t.Errorf("%s shows novate %s, and there is no --%s", page, shown[1], flag[1])
				}
			}
		}
	}
	for _, command := range root.Commands() {
		if !named[command.Name()] {
			t.Errorf("no page shows novate %s", command.Name())
		}
	}
}

// notRun are the lines that build, need root or the reader's own data, or last until they are stopped. Each has a test of its own.
var notRun = regexp.MustCompile(`^(make|go|sudo|tar|sha256sum|redis-cli) |^(bin/)?novate (serve|worker|certify|bench|backtest|demo|drill)\b|^bin/novate init`)

// scriptOf returns what is run of a page's sh blocks.
func scriptOf(page string) (script string) {
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(page, -1) {
		script += strings.Join(slices.DeleteFunc(strings.SplitAfter(block[1], "\n"), notRun.MatchString), "")
	}
	return script
}

// shell runs a script that must succeed, with the binary on its PATH.
func shell(t *testing.T, dir, script string) {
	t.Helper()
	command := exec.CommandContext(rigtest.Context(t), "bash", "-euxo", "pipefail", "-c", script)
	command.Dir, command.SysProcAttr = dir, rig.Tether()
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(rigtest.Binary(t))+":"+os.Getenv("PATH"))
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
}

// Each page starts where the README leaves a reader: in the checkout, beside a sandbox that has the first two samples.
func TestManualsCommandsRun(t *testing.T) {
	t.Parallel()
	for _, page := range manualPages(t) {
		script := scriptOf(manualPage(t, page))
		if script == "" {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			house := rigtest.Start(t, rigtest.Embedded)
			for name, target := range map[string]string{
				"sandbox": house.Home(), "bin": filepath.Dir(house.Binary), "docs": manualPath(t, ""), "conformance": manualPath(t, "../conformance"),
			} {
				check(t, os.Symlink(target, filepath.Join(house.Dir, name)))
			}
			if page != readme {
				script = "novate submit --house sandbox --as MATCHER docs/samples/ndf.xml docs/samples/option.xml\n" + script
			}
			shell(t, house.Dir, strings.ReplaceAll(script, "127.0.0.1:8080", house.HTTP))
		})
	}
}
