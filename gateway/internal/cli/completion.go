package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/spec"
)

// completedFlags are those that may take one of a set of words.
var completedFlags = []string{"as", "currency", "cut", "format", "member", "pair", "product", "side", "status", "treatment"}

func offerCompletions(cmd *cobra.Command) {
	// Both calls fail only for a flag that the command lacks, or that has its own completion.
	_ = cmd.MarkFlagDirname("house")
	for _, name := range completedFlags {
		_ = cmd.RegisterFlagCompletionFunc(name, func(cmd *cobra.Command, _ []string, begun string) ([]string, cobra.ShellCompDirective) {
			return offer(wordsFor(cmd, name), begun)
		})
	}
	if cmd.ValidArgsFunction == nil && cmd.ValidArgs == nil {
		cmd.ValidArgsFunction = completeArgument
	}
}

// completeArgument reads what an argument may be from the command's usage line.
func completeArgument(cmd *cobra.Command, args []string, begun string) ([]string, cobra.ShellCompDirective) {
	places := strings.Fields(strings.NewReplacer("[", "", "]", "", "(", "", ")", "").Replace(cmd.Use))[1:]
	place := ""
	if len(args) < len(places) {
		place = places[len(args)]
	}
	switch {
	case place == "DIR":
		return nil, cobra.ShellCompDirectiveFilterDirs
	case place == "FILE" || strings.HasSuffix(cmd.Use, "FILE..."):
		return nil, cobra.ShellCompDirectiveDefault
	case strings.Contains(place, "|") && place == strings.ToLower(place):
		return offer(strings.Split(place, "|"), begun)
	default:
		return offer(wordsFor(cmd, strings.ToLower(place)), begun)
	}
}

func offer(words []string, begun string) ([]string, cobra.ShellCompDirective) {
	return slices.DeleteFunc(words, func(word string) bool {
		return !strings.HasPrefix(strings.ToLower(word), strings.ToLower(begun))
	}), cobra.ShellCompDirectiveNoFileComp
}

// wordsFor returns the values of a flag or an argument. It calls no house, so the currencies are a new house's.
func wordsFor(cmd *cobra.Command, name string) []string {
	switch name {
	case "as", "member", "code", "agent":
		dir, _ := cmd.Flags().GetString("house") // With no house there is no party to offer.
		return texts(housedir.Dir(dir).Parties())
	case "currency":
		return texts(currencies())
	case "pair":
		return texts(pairs())
	case "side":
		return texts([]spec.Side{spec.Buy, spec.Sell})
	case "cut":
		return texts([]spec.Cut{spec.NewYorkCut, spec.TokyoCut})
	case "treatment":
		return texts([]spec.Treatment{spec.CTM, spec.STM})
	case "kind":
		return texts([]spec.AccountKind{
			spec.Proprietary, spec.Segregated, spec.OmnibusIdentified, spec.OmnibusNonIdentified, spec.OmnibusAffiliated,
			spec.OmnibusGross, spec.IndirectNet, spec.IndirectGross, spec.FCMClient,
		})
	}
	if cmd.Name() == "dictionary" && name == "name" {
		return fix.DictionaryNames()
	}
	for _, route := range api.Routes() {
		if words := route.Words(name); words != nil && strings.HasPrefix(route.Path, "/v1/"+cmd.Name()) {
			return strings.Fields(strings.ReplaceAll(strings.ReplaceAll(strings.Join(words, ","), " ", "_"), ",", " "))
		}
	}
	return nil
}

func currencies() []spec.Currency {
	all := map[spec.Currency]bool{}
	for _, pair := range pairs() {
		all[pair.Base], all[pair.Quote] = true, true
	}
	return slices.Sorted(maps.Keys(all))
}

func pairs() []spec.Pair {
	catalogue := spec.DefaultCatalogue()
	all := catalogue.Pairs
	for _, listing := range catalogue.Listings {
		if listing.Emerging {
			all = append(all, spec.MarketPair(spec.USD, listing.Currency))
		}
	}
	return all
}

func texts[Value any](values []Value) (words []string) {
	for _, value := range values {
		words = append(words, fmt.Sprint(value))
	}
	return words
}
