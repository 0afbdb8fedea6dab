// Package house wires the store, the registrar and the engine into one running
// house. It opens no port: the FIX acceptor and the HTTP API are put in front of it.
package house

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/singleflight"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/archive"
	"github.com/novate-fx/novate/gateway/internal/changes"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/mailer"
	"github.com/novate-fx/novate/gateway/internal/mark"
	"github.com/novate-fx/novate/gateway/internal/monitor"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/spec"
)

// Options say which house to open, and how.
type Options struct {
	Dir      housedir.Dir
	Standing housedir.Standing
	// Clock stands a sandbox's business time still. It is zero for real time.
	Clock time.Time
	// Ticking lets business time run on from Clock.
	Ticking bool
	// RestoreOperator, if set, takes the secret that the file of hashes now gives it.
	RestoreOperator spec.PartyCode
	// AcceptLoss goes on, once, from a store that is behind what the house has acknowledged.
	AcceptLoss bool
	Log        zerolog.Logger
}

// House is an engine on its store. It serves reads from the start, and takes
// commands once Lead has returned.
type House struct {
	*engine.Engine
	Monitor *monitor.Monitor
	Keeper  *archive.Keeper
	// TokenUses are stored by the leader, now and then and as it closes.
	TokenUses people.Uses
	Changes   *changes.Desk
	// RecentTrades is shared by the indexer and the searches.
	RecentTrades lookup.Recent

	options  Options
	store    store.Store
	acceptor atomic.Pointer[fix.Acceptor]
	failures failures
	// mail is nil if the house sends none.
	mail *mailer.Server

	mark       *mark.File
	markFailed atomic.Bool
	// folder is the embedded store's lock file as it was opened, or nil on Redis.
	folder fs.FileInfo
	digest atomic.Pointer[journal.Hash]
	// accepted is the loss that this start has accepted, if any.
	accepted recovery
	// recoveredAt is the Unix nanosecond of the latest recovery. No new mark is earlier, whatever the clock says.
	recoveredAt atomic.Int64

	probes        singleflight.Group
	storeIsSilent atomic.Bool

	// working ends when the house starts to close, and with it the background work.
	working     context.Context
	stopWorking context.CancelFunc
	background  sync.WaitGroup
}

// Open loads the open book. It leaves a store that others may share unclaimed.
func Open(ctx context.Context, options Options) (*House, error) {
	clock, err := options.clock()
	if err != nil {
		return nil, err
	}
	h := &House{options: options, Monitor: monitor.New()}
	if settings := h.Settings().Mail; settings.IsOn() {
		if h.mail, err = mailer.NewServer(settings); err != nil {
			return nil, err
		}
	}
	if err := h.openMarked(ctx); err != nil {
		return nil, err
	}
	old, err := options.openArchive(h.store, servingCacheBytes)
	if err == nil {
		err = old.CheckAddress(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, h.closeStore())
	}
	_, shared := h.store.(store.Lease)
	h.Engine, err = engine.OpenToLead(ctx, archivedStore{markingStore{h.store, h}, old}, registrar.Options{
		Clock: clock, Log: options.Log, Standby: shared, Observer: h.Monitor,
		Budget: book.Budget, Overruns: true, AfterOverrun: letters.OnOverrun,
	})
	if err != nil {
		return nil, errors.Join(err, h.closeStore())
	}
	h.Keeper = archive.NewKeeper(archive.Keeping{Archive: old, House: h.Registrar, Trimmer: h.store.(store.Trimmer), KeepDays: h.Settings().Archive.KeepDays.Days})
	h.Changes = changes.NewDesk(h.Engine)
	approval.Schedule(h.Schedule)
	h.Runs.Ran = h.Monitor.Ran
	h.working, h.stopWorking = context.WithCancel(context.Background())
	h.watch()
	if options.Standing.Settings.Redis.URL != "" {
		pool, connections, err := options.openPool(ctx)
		if err != nil {
			return nil, errors.Join(err, h.Close(ctx))
		}
		h.Runs.Pool = pool
		context.AfterFunc(h.working, func() { _ = connections.Close() })
	}
	return h, nil
}

func (o Options) clock() (func() time.Time, error) {
	switch {
	case o.Clock.IsZero():
		return time.Now, nil
	case !o.Standing.Rules.Sandbox:
		return nil, fmt.Errorf("only a sandbox's clock can be set, and %s is not a sandbox; leave out --clock", o.Dir)
	case o.Ticking:
		began := time.Now()
		return func() time.Time { return o.Clock.Add(time.Since(began)) }, nil
	default:
		return func() time.Time { return o.Clock }, nil
	}
}

func (o Options) openStore(ctx context.Context) (store.Store, error) {
	settings := o.Standing.Settings.Redis
	if settings.URL == "" {
		return embedded.Open(o.Dir.Store(), o.Log)
	}
	opened, err := redis.Open(ctx, settings.URL, redis.Options{Log: o.Log, AllowUnsafe: settings.AllowUnsafe, Prefix: settings.Prefix})
	if errors.Is(err, redis.ErrUnsafe) {
		err = fmt.Errorf("%w\nto accept that risk, set allow_unsafe = true under [redis] in novate.toml", err)
	}
	return opened, err
}

// lockPath is a file that the embedded store holds open for as long as it is open itself.
func (o Options) lockPath() string { return filepath.Join(o.Dir.Store(), "LOCK") }

// Identity returns the name by which the house signs its messages.
func (h *House) Identity() spec.House { return h.View().Rules().House }

// Close finishes what is queued, unless ctx ends first, and closes the store.
func (h *House) Close(ctx context.Context) error {
	h.storeTokenUses(ctx, time.Now())
	h.stopWorking()
	err := h.Engine.Close(ctx)
	h.background.Wait()
	if loss := h.lossBehindHalt(); loss != nil {
		err = explainLoss(loss, h.options)
	}
	return errors.Join(err, h.closeStore())
}

func (h *House) closeStore() error { return errors.Join(h.mark.Close(), h.store.Close()) }
