// Package redis keeps the journal as a Redis stream, and each table as a hash
// that other systems can read. docs/redis.md gives the keys and the promises.
package redis

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"time"

	goredis "github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar/store"
)

// Options are the choices that the URL does not carry. The zero value is safe.
type Options struct {
	Log zerolog.Logger
	// AllowUnsafe runs, with a warning, on a server whose settings could lose an
	// acknowledged trade, or cannot be read.
	AllowUnsafe bool
	// Prefix starts every key, so that houses can share a server. The default is "novate".
	Prefix string
	// ReplicaTimeout is how long a write waits for the replicas. The default is two seconds.
	ReplicaTimeout time.Duration
}

// Store is a store.Store on a Redis server.
type Store struct {
	client         *goredis.Client
	keys           keyspace
	replicaTimeout time.Duration

	// candidate is the token with which this store campaigns.
	candidate string

	writing sync.Mutex
	token   string // of this store's latest claim; empty before the first
}

var _ store.Store = (*Store)(nil)

// replyTimeout leaves room for the largest batches on a busy server.
const replyTimeout = 30 * time.Second

// Open connects to a redis://, rediss:// or unix:// URL. It writes nothing, so a
// reader may open the store of a running house.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	settings, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	log := options.Log.With().Str("redis", settings.Addr).Logger()
	goredis.SetLogger(clientLog{options.Log})

	// A write that is silently sent again hides its outcome. Only -1 means never.
	settings.MaxRetries = -1
	settings.DialerRetries = 1
	settings.Protocol = 2
	settings.ContextTimeoutEnabled = true
	settings.ReadTimeout = cmp.Or(settings.ReadTimeout, replyTimeout)
	settings.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	// Each connection is checked, since the server may have restarted or been replaced.
	settings.OnConnect = (&inspector{allowUnsafe: options.AllowUnsafe, log: log}).inspect

	client := goredis.NewClient(settings)
	if err := client.Ping(ctx).Err(); err != nil {
		_ = client.Close()
		return nil, fmt.Errorf("cannot use Redis at %s: %w", settings.Addr, err)
	}
	return &Store{
		client:         client,
		candidate:      rand.Text(),
		keys:           keyspace(cmp.Or(options.Prefix, "novate")),
		replicaTimeout: max(cmp.Or(options.ReplicaTimeout, 2*time.Second), time.Millisecond),
	}, nil
}

var errBadURL = errors.New("the Redis URL is not valid (it is not shown, as it may hold a password): " +
	"write redis://[user:password@]host:port[/database], rediss://... for TLS or unix:///path, " +
	"with / ? # % and spaces in a password percent-encoded")

// parseURL drops the parsers' own errors, which quote the URL.
func parseURL(text string) (*goredis.Options, error) {
	parsed, err := url.Parse(text)
	// A bare / ? or # ends a password early, and its start would be shown as the address.
	if err != nil || parsed.Opaque != "" || parsed.Fragment != "" || strings.Contains(parsed.EscapedPath()+parsed.RawQuery, "@") {
		return nil, errBadURL
	}
	settings, err := goredis.ParseURL(text)
	if err != nil {
		return nil, errBadURL
	}
	return settings, nil
}

// Close drops the connections. Closing twice is harmless.
func (s *Store) Close() error {
	if err := s.client.Close(); !errors.Is(err, goredis.ErrClosed) {
		return err
	}
	return nil
}

// clientLog keeps go-redis, whose logger is global, from writing to standard
// error. What matters in its messages also comes back as an error.
type clientLog struct{ log zerolog.Logger }

func (l clientLog) Printf(_ context.Context, format string, args ...any) {
	l.log.Debug().Msgf(format, args...)
}
