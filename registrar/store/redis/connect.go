package redis

import (
	"cmp"
	"context"
	"fmt"
	"time"

	goredis "github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
	"github.com/rs/zerolog"
)

// replyTimeout leaves room for the largest batches on a busy server.
const replyTimeout = 30 * time.Second

// Connect returns a plain client for any URL that Open takes. It checks the
// server's settings as the store does, follows a failover, and never sends a
// command twice.
func Connect(ctx context.Context, url string, options Options) (*goredis.Client, error) {
	at, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	return at.connect(ctx, options)
}

func (a address) connect(ctx context.Context, options Options) (*goredis.Client, error) {
	goredis.SetLogger(clientLog{options.Log})
	log := options.Log.With().Stringer("redis", a).Logger()
	checks := &inspector{allowUnsafe: options.AllowUnsafe, allowSentinel: a.sentinels != nil, log: log}
	if cmp.Or(a.server.Username, "default") != "default" {
		checks.keys = options.keys()
	}
	// Each connection is checked, since the server may have restarted or been replaced.
	a.server.OnConnect = checks.inspect
	a.server.ReadTimeout = cmp.Or(a.server.ReadTimeout, replyTimeout)
	client := a.client()
	if err := client.Ping(ctx).Err(); err != nil {
		_ = client.Close()
		return nil, fmt.Errorf("cannot use Redis at %s: %w", a, err)
	}
	return client, nil
}

func (a address) client() *goredis.Client {
	s := plain(a.server)
	if a.sentinels == nil {
		return goredis.NewClient(s)
	}
	return goredis.NewFailoverClient(&goredis.FailoverOptions{
		MasterName: a.primary, SentinelAddrs: a.sentinels, SentinelUsername: a.sentinelUser, SentinelPassword: a.sentinelPassword,
		Username: s.Username, Password: s.Password, DB: s.DB, TLSConfig: s.TLSConfig, OnConnect: s.OnConnect,
		MaxRetries: s.MaxRetries, DialerRetries: s.DialerRetries, Protocol: s.Protocol, ContextTimeoutEnabled: s.ContextTimeoutEnabled,
		DialTimeout: s.DialTimeout, ReadTimeout: s.ReadTimeout, WriteTimeout: s.WriteTimeout, PoolSize: s.PoolSize,
	})
}

// plain turns off what go-redis would do unasked.
func plain(settings *goredis.Options) *goredis.Options {
	// A write that is silently sent again hides its outcome. Only -1 means never.
	settings.MaxRetries = -1
	settings.DialerRetries = 1
	settings.Protocol = 2
	settings.ContextTimeoutEnabled = true
	settings.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return settings
}

// clientLog keeps go-redis, whose logger is global, from writing to standard
// error. What matters in its messages also comes back as an error.
type clientLog struct{ log zerolog.Logger }

func (l clientLog) Printf(_ context.Context, format string, args ...any) {
	l.log.Debug().Msgf(format, args...)
}
