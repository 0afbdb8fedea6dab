package rig

import (
	"net"
	"strings"
	"testing"
)

func TestAReservedPortGoesOnlyToWhoeverAsksForIt(t *testing.T) {
	reserved := map[string]bool{}
	for range 100 {
		port, err := ReservePort(t.Context())
		if err != nil || reserved[port] {
			t.Fatalf("port %s: %v, or it was given twice", port, err)
		}
		reserved[port] = true
	}
	// Of 100 ports that were merely closed, some would come up again in so many draws.
	for range 3000 {
		listener, err := net.Listen("tcp", freePort)
		if err != nil {
			t.Fatal(err)
		}
		if _, port, _ := strings.Cut(listener.Addr().String(), ":"); reserved[port] {
			t.Errorf("the system handed out the reserved port %s", port)
		}
		_ = listener.Close()
	}
	for port := range reserved {
		listener, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			t.Fatal(err)
		}
		_ = listener.Close()
	}
}
