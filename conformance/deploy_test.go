package conformance_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func TestAHouseAndAWorkerRunOnTheManualsRedisConfiguration(t *testing.T) {
	t.Parallel()
	ctx, path := rigtest.Context(t), filepath.Join(t.TempDir(), "novate.conf")
	filled := regexp.MustCompile(`SHA256_OF_\w+`).ReplaceAllString(manualPage(t, "deploy/redis.conf"), fmt.Sprintf("%x", sha256.Sum256([]byte("sesame"))))
	check(t, os.WriteFile(path, []byte(filled), 0o600))
	// Only the file can put these right.
	server := redistest.Start(t, "appendonly no", "appendfsync no", "no-appendfsync-on-rewrite yes", "maxmemory-policy allkeys-lru", "include "+path)

	house := must(rig.Init(ctx, rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Redis: server.URL()}))(t)
	novate(t, 1, "verify", house.Home(), "--redis", server.URL())
	house.Redis = "redis://novate:sesame@" + server.Addr()
	check(t, house.Start(ctx))
	t.Cleanup(house.Kill)
	ask(t, line(t, house, rig.Venue), rupees("T1").Presentation(), "NOVATED")
	startWorker(t, house)
	same(t, "shares done by the worker", must(rig.Post[struct{ Shared int }](ctx, house, rig.Operator, "/v1/runs", ""))(t).Shared, 2)
	check(t, house.Stop(ctx))
	lacks(t, "the log", house.Log(), "NOPERM", "unsafe")

	server.Restart()
	novate(t, 0, "verify", house.Home(), "--redis", house.Redis)
	novate(t, 0, "backup", house.Home(), filepath.Join(house.Dir, "backup"), "--redis", house.Redis)
	check(t, house.Start(ctx))
	same(t, "AAA's contracts after Redis was killed", openContracts(t, house, "AAA"), 1)
}

func TestTheManualsUnitStartsAndStopsAHouse(t *testing.T) {
	t.Parallel()
	ctx := rigtest.Context(t)
	house := must(rig.Init(ctx, rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir()}))(t)
	unit := strings.NewReplacer("/usr/local/bin/novate", house.Binary, "/var/lib/novate", house.Home()).Replace(manualPage(t, "deploy/novate.service"))
	words := strings.Fields(regexp.MustCompile(`(?m)^ExecStart=(.*)`).FindStringSubmatch(unit)[1])
	same(t, "the unit's command", strings.Join(words[:3], " "), house.Binary+" serve "+house.Home())
	house.Flags = words[3:]
	check(t, house.Start(ctx))
	check(t, house.Stop(ctx))

	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip("skipped the unit's syntax: systemd-analyze is not installed")
	}
	path := filepath.Join(house.Dir, "novate.service")
	check(t, os.WriteFile(path, []byte(unit), 0o644))
	// An unknown key is only a warning, and other units may have their own.
	said, err := exec.CommandContext(ctx, "systemd-analyze", "verify", "--man=no", path).CombinedOutput()
	if err != nil || strings.Contains(string(said), "novate.service") {
		t.Errorf("systemd-analyze: %v\n%s", err, said)
	}
}
