package openid

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// Identity is a person as a provider has vouched for them. Only the subject tells one from another.
type Identity struct {
	Subject, Name, Email string
	Groups               []string
}

func (s session) identify(ctx context.Context, flow Flow, code string) (Identity, error) {
	granted, err := s.config.Exchange(ctx, code, oauth2.VerifierOption(flow.verifier()))
	if err != nil {
		return Identity{}, exchangeFailure(err)
	}
	signed, _ := granted.Extra("id_token").(string)
	token, err := s.found.Verifier(&oidc.Config{ClientID: s.config.ClientID}).Verify(ctx, signed)
	var said claims
	if err == nil {
		err = token.Claims(&said)
	}
	switch {
	case err != nil:
		return Identity{}, tokenFailure(err)
	case cmp.Or(said.text("azp"), s.config.ClientID) != s.config.ClientID:
		return Identity{}, errAudience
	case !same(token.Nonce, flow.nonce()):
		return Identity{}, refused("the provider's ID token was made for another sign-in, as its nonce shows; start again")
	case !isPlain(token.Subject):
		return Identity{}, refused("the provider's ID token has no subject that the house can keep; %s", tellSomeone)
	}
	if err := s.complete(ctx, said, granted, token.Subject); err != nil {
		return Identity{}, err
	}
	identity := Identity{Subject: token.Subject, Email: said.text("email"), Groups: namesIn(said.find(s.connection.GroupsClaim))}
	identity.Name = cmp.Or(said.text("name"), said.text("preferred_username"), identity.Email, token.Subject)
	return identity, nil
}

// complete asks the UserInfo endpoint for what the ID token lacks, as many providers keep theirs thin.
func (s session) complete(ctx context.Context, said claims, granted *oauth2.Token, subject string) error {
	if said.find(s.connection.GroupsClaim) != nil && said["name"] != nil || !s.fence.allows(s.found.UserInfoEndpoint()) {
		return nil
	}
	var more claims
	info, err := s.found.UserInfo(ctx, oauth2.StaticTokenSource(granted))
	if err == nil {
		err = info.Claims(&more)
	}
	switch {
	case err != nil:
		return away("its UserInfo endpoint has failed")
	case info.Subject != subject:
		return refused("the provider's UserInfo is of another person than its ID token; %s", tellSomeone)
	}
	for name, value := range more {
		if said[name] == nil {
			said[name] = value
		}
	}
	return nil
}

// claims are left as JSON, since providers differ in their types.
type claims map[string]json.RawMessage

func (c claims) text(name string) (text string) {
	_ = json.Unmarshal(c[name], &text) // Whatever is not text is as good as absent.
	return strings.TrimSpace(text)
}

// find takes a claim's name, which may be a URL, or else a path such as realm_access.roles.
func (c claims) find(name string) json.RawMessage {
	if value, has := c[name]; has {
		return value
	}
	var inner claims
	if first, rest, nested := strings.Cut(name, "."); nested && json.Unmarshal(c[first], &inner) == nil {
		return inner.find(rest)
	}
	return nil
}

// namesIn reads a list of names, one name, or an object whose keys are names.
func namesIn(value json.RawMessage) []string {
	var (
		many   []string
		one    string
		object claims
	)
	switch {
	case json.Unmarshal(value, &many) == nil:
		return many
	case json.Unmarshal(value, &one) == nil:
		return []string{one}
	case json.Unmarshal(value, &object) == nil:
		return slices.Sorted(maps.Keys(object))
	default:
		return nil
	}
}
