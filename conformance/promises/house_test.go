package promises_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

// Beside its folder, a stored house has its backup and its data in Redis. Redis
// reads a snapshot under this name as the start of its append-only file.
const backupFile, redisFile = "house.backup", "appendonly.aof"

const correctedFile = "corrected.txt"

// recording is what the release itself said of its stored house.
type recording struct {
	Proof   proof    `json:"proof"`
	Answers []answer `json:"answers"`
}

type proof struct {
	Record uint64 `json:"record"`
	Hash   string `json:"hash"`
}

type answer struct {
	Party spec.PartyCode  `json:"party"`
	Path  string          `json:"path"`
	Body  json.RawMessage `json:"body"`
}

func run(t *testing.T, command *exec.Cmd) []byte {
	t.Helper()
	var complaint bytes.Buffer
	command.Stderr = &complaint
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &complaint)
	}
	return output
}

// novate runs a command on a house's store.
func novate(t *testing.T, house *rig.House, command string, more ...string) []byte {
	t.Helper()
	arguments := append([]string{command, house.Home(), "--redis=" + house.Redis}, more...)
	return run(t, exec.CommandContext(rigtest.Context(t), house.Binary, arguments...))
}

func verify(t *testing.T, house *rig.House) (sound proof) {
	t.Helper()
	check(t, json.Unmarshal(novate(t, house, "verify", "--json"), &sound))
	return sound
}

// houseIn takes over a house that is on disk. Its clock stands where its journal left it.
func houseIn(t *testing.T, dir string) *rig.House {
	house := &rig.House{Options: rig.Options{Binary: rigtest.Binary(t), Dir: dir, Clock: rig.Morning}}
	check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(house.Home(), "credentials.json")))(t), &house.Secrets))
	t.Cleanup(func() {
		if house.Kill(); t.Failed() {
			t.Logf("the house's log:\n%s", house.Log())
		}
	})
	return house
}

// homes are the places in which a release may have left a house.
var homes = map[string]func(*testing.T, *rig.House){
	"embedded": func(*testing.T, *rig.House) {},
	"redis": func(t *testing.T, house *rig.House) {
		check(t, os.RemoveAll(filepath.Join(house.Home(), "store")))
		house.Redis = redistest.Start(t, "dir "+house.Dir).URL()
	},
	"backup": func(t *testing.T, house *rig.House) {
		check(t, os.RemoveAll(filepath.Join(house.Home(), "store")))
		novate(t, house, "restore", filepath.Join(house.Dir, backupFile))
	},
}

func TestAReleasedHouseOpensWholeAndGoesOn(t *testing.T) {
	t.Parallel()
	for _, r := range releases(t) {
		var kept recording
		check(t, json.Unmarshal(r.read(t, "answers.json"), &kept))
		for name, moveIn := range homes {
			t.Run(filepath.Base(string(r))+"/"+name, func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				run(t, exec.Command("tar", "-xzf", r.path("house.tar.gz"), "-C", dir))
				house := houseIn(t, dir)
				moveIn(t, house)
				if got := verify(t, house); got != kept.Proof && (name != "backup" || got.Record < kept.Proof.Record) {
					t.Errorf("the journal ends at %+v, and the release left it at %+v", got, kept.Proof)
				}
				check(t, house.Start(rigtest.Context(t)))
				answersStand(t, house, kept.Answers, r.corrected(t))
				goOn(t, house)
				pnlStartsWithTheUpgrade(t, house)
				check(t, house.Stop(rigtest.Context(t)))
				verify(t, house)
			})
		}
	}
}

// corrected matches the path and field of each result that a later release has put right.
func (r release) corrected(t *testing.T) *regexp.Regexp {
	patterns := []string{"^$"}
	for line := range strings.Lines(string(must(os.ReadFile(r.path(correctedFile)))(t))) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "#") {
			patterns = append(patterns, line)
		}
	}
	return regexp.MustCompile(strings.Join(patterns, "|"))
}

func answersStand(t *testing.T, house *rig.House, answers []answer, corrected *regexp.Regexp) {
	t.Helper()
	for _, kept := range answers {
		var then any
		check(t, json.Unmarshal(kept.Body, &then))
		now := must(rig.Get[any](rigtest.Context(t), house, kept.Party, kept.Path))(t)
		lost := slices.DeleteFunc(losses("", then, now), func(l loss) bool { return corrected.MatchString(kept.Path + " " + l.field) })
		if len(lost) > 0 {
			t.Errorf("%s, as %s, differs in %d places, such as %q", kept.Path, kept.Party, len(lost), lost[:min(len(lost), 5)])
		}
	}
}

type loss struct{ field, change string }

// losses lists what an answer once had and now lacks. New fields, and new entries in a list, are no loss.
func losses(path string, then, now any) (lost []loss) {
	switch then := then.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(then)) {
			lost = append(lost, losses(path+"."+name, then[name], fields[name])...)
		}
	case []any:
		entries, _ := now.([]any)
		if len(entries) < len(then) {
			return []loss{{path, fmt.Sprintf("had %d entries and has %d", len(then), len(entries))}}
		}
		for i := range then {
			lost = append(lost, losses(path+"[]", then[i], entries[i])...)
		}
	default:
		if then != now {
			return []loss{{path, fmt.Sprintf("was %v and is %v", then, now)}}
		}
	}
	return lost
}
