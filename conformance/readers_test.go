package conformance_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// zipOf holds some copies of a file.
func zipOf(copies int, content string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := range copies {
		entry, _ := archive.Create(fmt.Sprint(i, ".csv")) // Writing to memory cannot fail.
		_, _ = entry.Write([]byte(content))
	}
	_ = archive.Close()
	return file.String()
}

// peakMemory returns the most that a process has had resident, in bytes.
func peakMemory(t *testing.T, pid int) (peak int) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, found := strings.Cut(string(status), "VmHWM:")
	if err != nil || !found {
		t.Skip("this system does not report a process's peak memory")
	}
	must(fmt.Sscan(line, &peak))(t)
	return peak << 10
}

func TestBadFilesAreRefusedInLittleMemory(t *testing.T) {
	t.Parallel()
	house := rigtest.StartGuarded(t, rigtest.Embedded)
	// The house's own budget for garbage is under test, and not that of make test.
	house.Kill()
	house.Environment = []string{"GOGC="}
	check(t, house.Start(rigtest.Context(t)))
	before := peakMemory(t, house.Pid())
	refused := func(path, body, want string) {
		t.Helper()
		reply := securityCall(t, house, rig.Operator, "POST "+path, body)
		securityExpect(t, reply, http.StatusBadRequest, want)
		if grown := peakMemory(t, house.Pid()) - before; grown > rig.Overhead*100e6 || len(reply.Body) > 16<<10 {
			t.Fatalf("%s with %.40q took the house %d bytes higher, and was answered with %d", path, body, grown, len(reply.Body))
		}
	}
	const size = 8_000_000
	for path, header := range map[string]string{
		"/v1/market/import":         "date,INR",
		"/v1/reference":             "code,role",
		"/v1/calendars/import":      "centre,date",
		"/v1/fixings/import":        "currency,date,rate",
		"/v1/stress/scenarios":      "scenario,factor,move",
		"/v1/what-if?account=AAA/H": "product,pair,side,amount,rate,settlement_date",
	} {
		refused(path, header+"\n"+strings.Repeat("1,1\n", size/4), "rows; load less at a time")
		refused(path, header+"\n"+strings.Repeat("1,1\n", 9_900), "was read no further")
		refused(path, header+strings.Repeat(",", size), "line 1: it is longer than")
		refused(path, header+"\n"+strings.Repeat("\x01", size)+",1", "line 2: it is longer than")
	}
	const history = "date,INR\n2026-06-12,95\n"
	refused("/v1/market/import", zipOf(1, "date,INR\n"+strings.Repeat("1,1\n", 30_000_000)), "rows; load less at a time")
	refused("/v1/market/import", zipOf(2001, ""), "more than 2000 files")
	refused("/v1/market/import", zipOf(1, zipOf(1, zipOf(1, history))), "inside 2 others")
	refused("/v1/market/import", zipOf(1, "PK\x03\x04"+strings.Repeat(" ", 16<<20)), "more than 16 MiB")
}
