package gateway_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway"
)

const monday = "2026-06-15T09:00:00Z"

// novate runs a command in-process, and returns all that it printed and its exit code.
func novate(t *testing.T, args ...string) (string, int) {
	t.Helper()
	var printed bytes.Buffer
	root := gateway.Command()
	root.SetArgs(args)
	root.SetOut(&printed)
	root.SetErr(io.Discard)
	code := gateway.Report(&printed, root.ExecuteContext(t.Context()))
	return printed.String(), code
}

func expect(t *testing.T, code int, args []string, wanted ...string) string {
	t.Helper()
	printed, got := novate(t, args...)
	if got != code {
		t.Fatalf("novate %v exited %d, want %d:\n%s", args, got, code, printed)
	}
	contains(t, printed, wanted...)
	return printed
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// sample returns a file of testdata with each old text replaced by the new one after it.
func sample(name string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(string(must(os.ReadFile(filepath.Join("testdata", name)))))
}

func save(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// house is a directory, and the serve command that runs on it.
type house struct {
	*testing.T
	dir, url string
	secrets  map[string]string
	// stop ends serve, and returns its log.
	stop func() string
}

func newHouse(t *testing.T, flags ...string) *house {
	h := &house{T: t, dir: filepath.Join(t.TempDir(), "house")}
	expect(t, 0, append([]string{"init", h.dir}, flags...))
	h.secrets = parse[map[string]string](t, h.read("credentials.json"))
	return h
}

func (h *house) read(name string) string {
	return string(must(os.ReadFile(filepath.Join(h.dir, name))))
}

// edit replaces text in a file, or appends where old is empty, and returns the way back.
func (h *house) edit(name, old, text string) (undo func()) {
	h.Helper()
	path, before := filepath.Join(h.dir, name), h.read(name)
	if contains(h.T, before, old); old == "" {
		save(h.T, path, before+text)
	} else {
		save(h.T, path, strings.Replace(before, old, text, 1))
	}
	return func() { save(h.T, path, before) }
}

func (h *house) serveArgs(flags ...string) []string {
	return append([]string{"serve", h.dir, "--fix", ":0", "--http", ":0"}, flags...)
}

func (h *house) serve(flags ...string) *house {
	h.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	stdout, writer := io.Pipe()
	var log bytes.Buffer
	root := gateway.Command()
	root.SetArgs(h.serveArgs(flags...))
	root.SetOut(writer)
	root.SetErr(&log)
	ended := make(chan error, 1)
	go func() {
		ended <- root.ExecuteContext(ctx)
		writer.Close()
	}()
	h.stop = sync.OnceValue(func() string {
		cancel()
		if err := <-ended; err != nil {
			h.Errorf("serve: %v", err)
		}
		return log.String()
	})
	stop := h.stop
	h.Cleanup(func() { stop() })
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	var fixPort, httpPort int
	if _, err := fmt.Sscanf(line, "ready fix=127.0.0.1:%d http=127.0.0.1:%d\n", &fixPort, &httpPort); err != nil {
		h.Fatalf("serve printed %q: %v", line, err)
	}
	h.url = fmt.Sprintf("http://127.0.0.1:%d", httpPort)
	return h
}

func (h *house) as(party string, args ...string) []string {
	return append(args, "--house", h.dir, "--as", party)
}

// request is a call by a party. A party that the house does not know sends its code as its token.
func (h *house) request(party, method, path, body string) *http.Request {
	request := must(http.NewRequestWithContext(h.Context(), method, h.url+path, strings.NewReader(body)))
	if secret, known := h.secrets[party]; known {
		party = secret
	}
	if party != "" {
		request.Header.Set("Authorization", "Bearer "+party)
	}
	return request
}

type reply struct {
	status int
	header http.Header
	body   string
}

func (h *house) call(party, method, path, body string) reply {
	h.Helper()
	return h.send(h.request(party, method, path, body))
}

func (h *house) send(request *http.Request) reply {
	h.Helper()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		h.Fatal(err)
	}
	defer response.Body.Close()
	return reply{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func get[T any](h *house, party, path string) T {
	h.Helper()
	r := h.call(party, http.MethodGet, path, "")
	if r.status != http.StatusOK {
		h.Fatalf("GET %s as %s: %d %s", path, party, r.status, r.body)
	}
	return parse[T](h.T, r.body)
}

// present sends the sample NDF under an ID, with replacements, and returns its clearing ID.
func (h *house) present(status, tradeID string, oldNew ...string) string {
	h.Helper()
	r := h.call("MATCHER", http.MethodPost, "/v1/fpml", sample("ndf.xml", append(oldNew, "TRADE-1", tradeID)...))
	if got := r.header.Get("Novate-Status"); r.status != http.StatusOK || got != status {
		h.Fatalf("%s: HTTP %d and %q, want 200 and %s:\n%s", tradeID, r.status, got, status, r.body)
	}
	return r.header.Get("Novate-Clearing-Id")
}
