// Package spectest gives tests the reference material that lies beside the
// checkout, and short ways to write dates and amounts.
package spectest

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Root returns the checkout's top folder.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("the test is not running inside the checkout")
	return ""
}

// Shared returns the path of a file under ../shared. That material is other
// people's and is not in the project, so the test skips without it, except in CI.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Root(tb), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			tb.Fatalf("the reference material is missing: %v", err)
		}
		tb.Skipf("skipped: ../shared/%s is not beside the checkout", name)
	}
	return path
}

// Date reads YYYY-MM-DD, and panics on anything else.
func Date(text string) spec.Date { return must(spec.ParseDate(text)) }

// Time reads RFC 3339, and panics on anything else.
func Time(text string) time.Time { return must(time.Parse(time.RFC3339Nano, text)) }

// Decimal reads a decimal, and panics on anything else.
func Decimal(text string) decimal.Decimal { return decimal.RequireFromString(text) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
