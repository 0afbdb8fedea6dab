package registrar

import "context"

// Rider amends a command as it is queued. What it adds to Decide becomes
// durable with the command's own effect, or not at all.
type Rider func(Command) Command

type (
	riderKey struct{}
	trialKey struct{}
)

// WithRider has a rider amend every command that is queued under the returned context.
// Riders that the context already has then amend the result, so their Decide surrounds this one's.
func WithRider(ctx context.Context, rider Rider) context.Context {
	if earlier, rides := ctx.Value(riderKey{}).(Rider); rides {
		return context.WithValue(ctx, riderKey{}, Rider(func(command Command) Command { return earlier(rider(command)) }))
	}
	return context.WithValue(ctx, riderKey{}, rider)
}

// WithoutRider is for the house's own commands, which are no part of what a caller has asked for.
func WithoutRider(ctx context.Context) context.Context {
	if IsTrial(ctx) {
		ctx = context.WithValue(ctx, trialKey{}, false)
	}
	return context.WithValue(ctx, riderKey{}, nil)
}

// AsTrial puts in place of a context's riders one that must fail every command that changes anything.
func AsTrial(ctx context.Context, undo Rider) context.Context {
	return context.WithValue(WithRider(WithoutRider(ctx), undo), trialKey{}, true)
}

// IsTrial reports whether no command under the context will take effect, so that nothing need be stored ahead of one.
func IsTrial(ctx context.Context) bool { return ctx.Value(trialKey{}) == true }

func amended(ctx context.Context, command Command) Command {
	if rider, rides := ctx.Value(riderKey{}).(Rider); rides && command.Decide != nil {
		return rider(command)
	}
	return command
}
