package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

// correcting makes a command that needs --reason, and shows the correction that its request makes.
func correcting[In any](cmd *cobra.Command, route api.Endpoint[In, api.Correction], request func(args []string, reason string) (In, error)) *cobra.Command {
	reason := cmd.Flags().String("reason", "", "why, for the members affected and the audit trail")
	return asClient(cmd, func(c *client, args []string) error {
		in, err := request(args, *reason)
		if err == nil && *reason == "" {
			err = errors.New("give --reason, which the members affected will see")
		}
		if err != nil {
			return usageError{cmd, err}
		}
		return ask(c, route, in, c.showCorrection)
	})
}

// inPath pads a reference such as "..", which a URL would lose. The house trims it.
func inPath(reference string) string {
	if strings.Trim(reference, "./") == "" {
		return reference + " "
	}
	return reference
}

func reversalCommands() []*cobra.Command {
	command := func(use, short string, count int, wanted string) *cobra.Command {
		return &cobra.Command{Use: use, Short: short, Args: arguments(count, count, wanted)}
	}
	members := func(args []string, reason string) (api.MembersReversal, error) {
		return api.MembersReversal{Reference: inPath(args[1]), Body: api.MembersReason{Member: spec.PartyCode(args[0]), Reason: reason}}, nil
	}
	return []*cobra.Command{
		correcting(command("deposit REFERENCE", "Reverse a deposit", 1, "one deposit's reference"), api.ReverseDeposit,
			func(args []string, reason string) (api.DepositReversal, error) {
				return api.DepositReversal{Reference: inPath(args[0]), Body: api.ManualAction{Reason: reason}}, nil
			}),
		correcting(command("call ID", "Reverse the payment of a call", 1, "one call's ID"), api.ReverseCall,
			func(args []string, reason string) (api.ByIDWith[string, api.ManualAction], error) {
				return byIDWith(args[0], api.ManualAction{Reason: reason}), nil
			}),
		correcting(command("pay-in DATE MEMBER REFERENCE", "Reverse a settlement pay-in", 3, "a date, a member and a reference"), api.ReversePayIn,
			func(args []string, reason string) (api.PayInReversal, error) {
				date, err := spec.ParseDate(args[0])
				return api.PayInReversal{Date: date, Reference: inPath(args[2]), Body: api.MembersReason{Member: spec.PartyCode(args[1]), Reason: reason}}, err
			}),
		correcting(command("lodgement MEMBER REFERENCE", "Reverse a lodgement of securities", 2, "a member and a reference"), api.ReverseLodgement, members),
		correcting(command("contribution MEMBER REFERENCE", "Reverse a contribution to the liquidity fund", 2, "a member and a reference"), api.ReverseContribution, members),
	}
}

func adjustCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "adjust FROM TO CURRENCY AMOUNT REFERENCE", Short: "Move cash between two accounts, or one and the house",
		Args: arguments(5, 5, "a payer and a payee, each an account or the word house, a currency, an amount and a reference"),
	}
	confirm := cmd.Flags().Bool("confirm", false, "take the money from a client's account")
	return correcting(cmd, api.PostAdjustment, func(args []string, reason string) (api.With[api.Adjustment], error) {
		amount, err := spec.ParseDecimal(args[3])
		return with(api.Adjustment{From: args[0], To: args[1], Currency: spec.Currency(args[2]), Amount: amount, Reference: args[4], Reason: reason, Confirm: *confirm}), err
	})
}
