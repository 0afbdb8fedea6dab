package cli

import (
	"encoding/json"
	"fmt"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

// ask calls a route, and prints its answer as JSON or through show.
func ask[In, Out any](c *client, route api.Endpoint[In, Out], in In, show func(Out)) error {
	out, err := fetch(c, route, in)
	return present(c, out, err, show)
}

// askVerbatim is ask with a body of JSON as the user wrote it, for the house to judge.
func askVerbatim[In, Out any](c *client, route api.Endpoint[In, Out], in In, body []byte, show func(Out)) error {
	request, err := route.Encode(in)
	request.Body = body
	out, err := receive[Out](c, request, err)
	return present(c, out, err, show)
}

// fetch calls a route, and returns its answer.
func fetch[In, Out any](c *client, route api.Endpoint[In, Out], in In) (Out, error) {
	request, err := route.Encode(in)
	return receive[Out](c, request, err)
}

// receive sends a request, unless making it has failed, and reads the answer's JSON. An export that is asked for takes its place.
func receive[Out any](c *client, request api.Request, failed error) (out Out, _ error) {
	if failed != nil {
		return out, failed
	}
	if c.export != nil {
		return out, c.export.print(c, request)
	}
	data, err := c.send(request)
	if err != nil {
		return out, err
	}
	if err := json.Unmarshal(data, &out); err != nil {
		return out, fmt.Errorf("the answer from %s is not what this release of novate expects: %w", c.url.Redacted(), err)
	}
	return out, nil
}

func present[Out any](c *client, out Out, failed error, show func(Out)) error {
	switch {
	case failed != nil:
		return failed
	case c.json:
		return printJSON(c, out)
	}
	show(out)
	return nil
}

// These build the requests that many routes share, from a command's arguments.

func with[Body any](body Body) api.With[Body] { return api.With[Body]{Body: body} }

func byCode[Code ~string](code Code) api.ByCode { return api.ByCode{Code: spec.PartyCode(code)} }

func byCodeWith[Code ~string, Body any](code Code, body Body) api.ByCodeWith[Body] {
	return api.ByCodeWith[Body]{Code: spec.PartyCode(code), Body: body}
}

func byID[ID ~string](id ID) api.ByID[ID] { return api.ByID[ID]{ID: id} }

func byIDWith[ID ~string, Body any](id ID, body Body) api.ByIDWith[ID, Body] {
	return api.ByIDWith[ID, Body]{ID: id, Body: body}
}

func byTrade(id string) api.ByTrade { return api.ByTrade{ClearingID: spec.ClearingID(id)} }

func byTradeWith[Body any](id string, body Body) api.ByTradeWith[Body] {
	return api.ByTradeWith[Body]{ClearingID: spec.ClearingID(id), Body: body}
}
