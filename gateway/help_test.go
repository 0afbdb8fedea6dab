package gateway_test

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway"
	"github.com/novate-fx/novate/gateway/internal/api"
)

func below(parent *cobra.Command) (all []*cobra.Command) {
	for _, cmd := range parent.Commands() {
		all = append(append(all, cmd), below(cmd)...)
	}
	return all
}

func TestEveryCommandHasAnExampleOfItself(t *testing.T) {
	for _, cmd := range below(gateway.Command()) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s --help has no example", cmd.CommandPath())
		}
	}
}

var shellWord = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)

// argumentsOf turns an example into arguments that reach a server, and makes the files that it names.
func argumentsOf(t *testing.T, example, url, trade string) (args []string) {
	example, _, _ = strings.Cut(regexp.MustCompile(` --(house|as|url) \S+`).ReplaceAllString(example, ""), " | ")
	_, example, _ = strings.Cut(example, "novate ")
	for _, word := range shellWord.FindAllString(example, -1) {
		if slices.Contains([]string{".xml", ".fix", ".csv", ".zip", ".json"}, filepath.Ext(word)) && filepath.IsLocal(word) {
			save(t, filepath.Base(word), trade)
		}
		args = append(args, strings.Trim(word, `'"`))
	}
	return append(args, "--url", url)
}

type routeAsked struct {
	api.Route
	asCSV bool
}

// checkCSV holds an example that has just made its first request to taking --csv if it lists, and to never ignoring it.
func checkCSV(t *testing.T, cmd *cobra.Command, args []string, first *atomic.Pointer[routeAsked]) {
	// The scenarios' --csv is a file to edit and load, pnl first asks for its date, and a what-if shows no list.
	if own, _, _ := cmd.Root().Find(args); own != cmd || slices.Contains([]string{"api", "scenarios", "pnl", "what-if"}, cmd.Name()) {
		return
	}
	asked := first.Swap(nil)
	if cmd.Flags().Lookup("csv") == nil {
		if asked != nil && len(asked.Lists) > 0 {
			t.Errorf("%v lists %v, and takes no --csv", args, asked.Lists)
		}
		return
	}
	novate(t, append(args, "--csv")...)
	if asked = first.Load(); asked != nil && !asked.asCSV {
		t.Errorf("%v ignores --csv", args)
	}
}

func TestTheExamplesReachEveryRoute(t *testing.T) {
	var reached sync.Map
	var first atomic.Pointer[routeAsked]
	mux := http.NewServeMux()
	for _, route := range api.Routes() {
		mux.HandleFunc(route.Method+" "+route.Path, func(w http.ResponseWriter, r *http.Request) {
			reached.Store(r.Pattern, true)
			first.CompareAndSwap(nil, &routeAsked{route, r.URL.Query().Get("format") == "csv"})
			w.WriteHeader(http.StatusNotFound)
		})
	}
	server, trade := httptest.NewServer(mux), sample("ndf.xml")
	defer server.Close()
	t.Chdir(t.TempDir())
	t.Setenv("NOVATE_TOKEN", "any")
	for _, cmd := range below(gateway.Command()) {
		if cmd.Flags().Lookup("as") == nil {
			continue
		}
		for example := range strings.Lines(cmd.Example) {
			args := argumentsOf(t, example, server.URL, trade)
			first.Store(nil)
			if printed, code := novate(t, args...); code == 2 {
				t.Errorf("the example %s is wrong: %s", example, printed)
			}
			checkCSV(t, cmd, args, &first)
		}
	}
	// These need a house's directory or a real certificate, are for browsers, or are served by a command with no server.
	elsewhere := regexp.MustCompile(`^GET /v1/(backup|store)$|^POST .*/certificates$| /v1/login| /v1/fix/dictionaries| /v1/doctor$`)
	for _, route := range api.Routes() {
		name := route.Method + " " + route.Path
		if _, is := reached.Load(name); !is && strings.HasPrefix(route.Path, "/v1/") && !elsewhere.MatchString(name) {
			t.Errorf("no command's example calls %s", name)
		}
	}
}

func TestTheShellCompletesValues(t *testing.T) {
	h := newHouse(t)
	for line, want := range map[string]string{
		"trades --status pend": "PENDING_PACKAGE PENDING_CONSENT", "contracts --product nd": "NDF NDO", "calls bank CCC o": "on off",
		"fixings post I": "IDR INR", "transfers X1 g": "grant", "accounts --house " + h.dir + " --as K": "KES", "open-account AAA/N fcm": "fcm-client",
	} {
		printed := expect(t, 0, append([]string{cobra.ShellCompRequestCmd}, strings.Fields(line)...))
		if offered, _, _ := strings.Cut(printed, "\n:"); strings.Join(strings.Fields(offered), " ") != want {
			t.Errorf("%s offers %q, want %q", line, offered, want)
		}
	}
}

func TestHelpIsGroupedAndSlipsGetAdvice(t *testing.T) {
	expect(t, 0, []string{}, "Running a house:\n", "Settlement:\n")
	expect(t, 2, []string{"trdes"}, `no command "trdes"; did you mean trades`, "novate --help")
	expect(t, 2, []string{"calls", "confrim", "CALL1"}, "did you mean confirm?")
	server := httptest.NewServer(nil)
	server.Close()
	t.Setenv("NOVATE_TOKEN", "any")
	expect(t, 1, []string{"me", "--url", server.URL}, "check that novate serve is running")
}

func TestOnlyCommandsThatActOfferTheFlagsForActing(t *testing.T) {
	flags := []string{"--reason", "--if-match ETAG", "--idempotency-key"}
	lacks(t, expect(t, 0, []string{"trades", "--help"}), flags...)
	expect(t, 0, []string{"approvals", "approve", "--help"}, flags...)
}
