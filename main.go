// Novate is an open FX clearing house.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/novate-fx/novate/conformance"
	"github.com/novate-fx/novate/gateway"
)

func main() {
	// The first signal asks for a clean stop, and a second ends the process at once.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)

	root := gateway.Command()
	root.AddCommand(conformance.Commands()...)
	os.Exit(gateway.Report(os.Stderr, root.ExecuteContext(ctx)))
}
