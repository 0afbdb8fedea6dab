package cli

import (
	"cmp"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// filtered is a route whose filters are a command's flags.
type filtered[In, Out any] struct {
	route api.Endpoint[In, Out]
	*filters
}

// filters hold what was given as text, since it is the house that reads and checks it.
type filters struct {
	given    url.Values
	switches map[string]*bool
}

// withFilters gives a command a flag for each of a route's filters, except those of which it has one already.
// What is set in usual takes the place of the house's defaults.
func withFilters[In, Out any](cmd *cobra.Command, route api.Endpoint[In, Out], usual In) filtered[In, Out] {
	request, _ := route.Encode(usual) // Only a body can fail to encode, and the query is all that is wanted.
	f := &filters{given: request.Query, switches: map[string]*bool{}}
	for _, filter := range route.Filters() {
		f.addFlag(cmd, filter)
	}
	if route.Method == http.MethodGet {
		withExport(cmd, route.Route)
	}
	return filtered[In, Out]{route, f}
}

func unfiltered[In, Out any](route api.Endpoint[In, Out]) filtered[In, Out] {
	return filtered[In, Out]{route, new(filters)}
}

// valueName is the word in capitals that help shows after a flag.
var valueName = regexp.MustCompile(`\b[A-Z][A-Z_]+\b`)

func (f *filters) addFlag(cmd *cobra.Command, filter api.Filter) {
	name, usage := strings.ReplaceAll(filter.Name, "_", "-"), filter.Help
	switch {
	case cmd.Flags().Lookup(name) != nil:
		return
	case filter.IsSwitch:
		f.switches[filter.Name] = cmd.Flags().Bool(name, false, usage)
		return
	}
	word := valueName.FindString(usage)
	usage = strings.Replace(usage, word, "`"+word+"`", 1)
	if usual := cmp.Or(f.given.Get(filter.Name), filter.Default); usual != "" {
		usage += " (default " + usual + ")"
	}
	cmd.Flags().Func(name, usage, func(value string) error {
		f.given.Set(filter.Name, value)
		return nil
	})
}

func (f *filters) areGiven() bool { return len(f.given) > 0 }

// addTo leaves alone what the command itself has set.
func (f *filters) addTo(query url.Values) {
	for name, values := range f.given {
		if !query.Has(name) {
			query[name] = values
		}
	}
	for name, on := range f.switches {
		if *on {
			query.Set(name, "true")
		}
	}
}

func (f filtered[In, Out]) encode(in In) (api.Request, error) {
	request, err := f.route.Encode(in)
	f.addTo(request.Query)
	return request, err
}

func (f filtered[In, Out]) fetch(c *client, in In) (Out, error) {
	request, err := f.encode(in)
	return receive[Out](c, request, err)
}

func (f filtered[In, Out]) ask(c *client, in In, show func(Out)) error {
	out, err := f.fetch(c, in)
	return present(c, out, err, show)
}

// asList is asClient for a command that only shows a route's answer, with the route's filters as its flags.
func asList[In, Out any](cmd *cobra.Command, route api.Endpoint[In, Out], show func(*client, Out)) *cobra.Command {
	var all In
	list := withFilters(cmd, route, all)
	return asClient(cmd, func(c *client, _ []string) error {
		return list.ask(c, all, func(out Out) { show(c, out) })
	})
}
