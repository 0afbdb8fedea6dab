// Package demo tells the story of a morning at the house, and of how its contracts end.
// It runs a real sandbox, plays every party over real sockets, prints what they are
// told, and fails if that is not what the story says. Each chapter is a file.
package demo

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// patience bounds a chapter, and the last stop.
const patience = rig.Overhead * 4 * time.Minute

// chapters are told in this order, on one house.
var chapters = []struct {
	title string
	tell  func(*story, context.Context) error
}{
	{"The house opens", (*story).opening},
	{"Three protocols, one book", (*story).protocols},
	{"A fixing on a holiday", (*story).holiday},
	{"Too much risk for the collateral", (*story).collateral},
	{"A member that is short may still reduce its risk", (*story).riskReduction},
	{"A runaway venue is stopped", (*story).runaway},
	{"A cancellation", (*story).cancellation},
	{"A crash loses nothing", (*story).crash},
	{"End of day: a market move, a call and its payment", (*story).endOfDay},
	{"An NDF is fixed, and settles", (*story).settlement},
	{"An option is exercised, and delivered", (*story).exercise},
}

// Options say how the demo is run.
type Options struct {
	// Binary is the path of the novate executable.
	Binary string
	Out    io.Writer
	Colour bool
	// Keep goes on trading after the story, until the context ends.
	Keep bool
}

// Run tells the story, in a temporary folder that it removes.
func Run(ctx context.Context, options Options) error {
	dir, err := os.MkdirTemp("", "novate-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	house, err := rig.Init(ctx, rig.Options{Binary: options.Binary, Dir: dir, Clock: rig.Morning, Guarded: true})
	if err != nil {
		return err
	}
	defer house.Kill()
	s := &story{page: page{options.Out, options.Colour}, house: house, read: map[spec.PartyCode]uint64{}}
	if err := s.tell(ctx); err != nil {
		return err
	}
	if options.Keep {
		if err := s.keep(ctx); err != nil {
			return err
		}
	}
	stopping, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	return house.Stop(stopping)
}

func (s *story) tell(ctx context.Context) error {
	s.heading("Novate: a morning at an FX clearing house")
	s.say("The parties are invented and the market is synthetic. The server, the sockets and every answer are real.")
	for i, chapter := range chapters {
		s.heading(fmt.Sprintf("%d. %s", i+1, chapter.title))
		bounded, cancel := context.WithTimeout(ctx, patience)
		err := chapter.tell(s, bounded)
		cancel()
		if err != nil {
			return fmt.Errorf("chapter %d did not go as it should: %w", i+1, err)
		}
	}
	s.heading("Every outcome was the expected one.")
	return s.logOut(ctx)
}
