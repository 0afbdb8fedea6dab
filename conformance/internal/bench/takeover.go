package bench

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

// Takeover is how long a house on Redis is away when its leader is killed. The lease is the default.
type Takeover struct {
	Contracts int `json:"contracts"`
	// Follow is from the standby's start until it serves the whole book.
	Follow float64 `json:"standby_start_seconds"`
	// Ready and FirstTrade are from the kill until the standby leads, and until it has novated a trade.
	Ready      float64 `json:"ready_seconds"`
	FirstTrade float64 `json:"first_trade_seconds"`
}

func (b *bench) measureTakeover(ctx context.Context, g *Growth) error {
	leader, err := b.newHouse(ctx, b.Binary, takeoverPart, rig.Morning)
	if err != nil {
		return err
	}
	server, err := startRedis(ctx, leader)
	if err != nil {
		return err
	}
	defer server.kill()
	standby, figures := &rig.House{Options: leader.Options, Secrets: leader.Secrets}, &Takeover{Contracts: b.Contracts}
	standby.Dir = filepath.Join(leader.Dir, "standby")
	defer standby.Kill()
	if err := os.CopyFS(standby.Home(), os.DirFS(leader.Home())); err != nil {
		return err
	}
	err = b.attend(ctx, leader, func(connected context.Context, s *served) error {
		trades := b.Contracts / 2
		if err := s.fill(connected, newDeck(min(deckSize, trades), between(aaa, bbb)), trades); err != nil {
			return err
		}
		began := time.Now()
		if err := standBy(connected, standby, trades); err != nil {
			return err
		}
		figures.Follow = time.Since(began).Seconds()
		rest([]int{leader.Pid(), standby.Pid(), server.Process.Pid})
		return figures.measure(ctx, leader, standby, trades)
	})
	g.Takeover = figures
	return err
}

// standBy starts a standby, and waits until it shows each of the trades.
func standBy(ctx context.Context, standby *rig.House, trades int) error {
	// A standby prints no address until it leads.
	port, err := rig.ReservePort(ctx)
	if err != nil {
		return err
	}
	standby.HTTP = net.JoinHostPort(loopback, port)
	standby.Flags = []string{"--ticking", "--http", standby.HTTP}
	if err := standby.Launch(); err != nil {
		return err
	}
	return eventually(ctx, "the standby", func() (bool, error) {
		select {
		case <-standby.Exited():
			return false, fmt.Errorf("the standby ended:\n%s", standby.Log())
		default:
			return holds(ctx, standby, aaa, trades, trades) == nil, nil
		}
	})
}

func (t *Takeover) measure(ctx context.Context, leader, standby *rig.House, trades int) error {
	killed := time.Now()
	leader.Kill()
	if err := standby.AwaitReady(ctx); err != nil {
		return err
	}
	t.Ready = time.Since(killed).Seconds()
	request := between(aaa, bbb)(newDealer()).request(rig.Matcher, "FIRST")
	if err := novateOverHTTP(ctx, standby, request); err != nil {
		return err
	}
	t.FirstTrade = time.Since(killed).Seconds()
	return holds(ctx, standby, aaa, trades+1, trades+1)
}
