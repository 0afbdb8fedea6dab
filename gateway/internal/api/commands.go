package api

import (
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func (c *call) cause(action, note string) journal.Cause {
	return journal.Cause{By: c.party.Code, Action: action, Note: note}
}

// do runs a command of the caller's, and moves the call's view on to include it.
func (c *call) do(action, note string, rule func(*book.Tx) error) error {
	return c.after(c.house.Do(c.ctx, registrar.Command{Cause: c.cause(action, note), Decide: rule}))
}

// decide runs a command of the caller's, and returns what it gives once that is durable.
func decide[Out any](c *call, action, note string, rule func(*book.Tx) (Out, error)) (Out, error) {
	return registrar.Decide(c.ctx, c.house.Registrar, c.cause(action, note), rule)
}

// decideOn is decide for a command that changes only some accounts' collateral, and so need not wait for bulk work on others.
func decideOn[Out any](c *call, accounts func(*book.Tx) []spec.AccountID, action, note string, rule func(*book.Tx) (Out, error)) (Out, error) {
	return resultOf(rule, func(rule func(*book.Tx) error) error {
		return c.house.DoOn(c.ctx, accounts, registrar.Command{Cause: c.cause(action, note), Decide: rule})
	})
}

// decideAlongside is decide for a command that touches no contract or collateral. Shutting someone out must not wait for bulk work.
func decideAlongside[Out any](c *call, action, note string, rule func(*book.Tx) (Out, error)) (Out, error) {
	return resultOf(rule, func(rule func(*book.Tx) error) error {
		return c.house.Do(c.ctx, registrar.Command{Cause: c.cause(action, note), Alongside: true, Decide: rule})
	})
}

// wrapCommands has each later command of the caller's own decided by wrap, which is given the command's rule.
func (c *call) wrapCommands(wrap func(tx *book.Tx, rule func(*book.Tx) error) error) {
	c.ctx = registrar.WithRider(c.ctx, func(command registrar.Command) registrar.Command {
		if rule := command.Decide; c.caused(command) {
			command.Decide = func(tx *book.Tx) error { return wrap(tx, rule) }
		}
		return command
	})
}

// resultOf returns what a rule gives once run has made it durable.
func resultOf[Out any](rule func(*book.Tx) (Out, error), run func(func(*book.Tx) error) error) (Out, error) {
	var out Out
	err := run(func(tx *book.Tx) (err error) {
		out, err = rule(tx)
		return err
	})
	if err != nil {
		return *new(Out), err // The command may still be writing to out.
	}
	return out, nil
}
