// Venue is a trading venue in little: it logs on to a sandbox over FIX 5.0 SP2, presents one NDF and prints the answer.
//
//	NOVATE_TOKEN=SECRET go run ./conformance/examples/venue 127.0.0.1:9878 TRADE-ID
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("give the house's FIX address and a trade ID, with VENUE's secret in NOVATE_TOKEN")
	}
	if err := present(os.Args[1], os.Getenv("NOVATE_TOKEN"), os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

// ndf has AAA buy USD 1,000,000 from BBB at 96 rupees.
func ndf(tradeID string) spec.Presentation {
	terms := spec.Terms{
		Product: spec.NDF, Pair: spec.Pair{Base: spec.USD, Quote: "INR"}, SettlementCurrency: spec.USD,
		TradeDate: spec.NewDate(2026, time.June, 15), ValuationDate: spec.NewDate(2026, time.July, 15),
		Leg: spec.Leg{
			BaseAmount: decimal.NewFromInt(1_000_000), QuoteAmount: decimal.NewFromInt(96_000_000),
			SettlementDate: spec.NewDate(2026, time.July, 17),
		},
	}
	deal := spec.Deal{Terms: terms, Buyer: spec.Named{IDs: []string{"AAAAGB2LXXX"}}, Seller: spec.Named{IDs: []string{"BBBBUS33XXX"}}}
	return spec.Presentation{Parts: []spec.Part{{Submission: spec.Submission{TradeID: tradeID, Deal: deal}}}}
}

// present may be called again with the same trade ID after any failure: a repeat books nothing.
func present(address, secret, tradeID string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	// A reset needs no stored sequence numbers, and the house still sends whatever is due.
	session, err := client.Dial(ctx, address, client.Options{Party: "VENUE", Password: secret, House: "NOVATE", Reset: true})
	if err != nil {
		return err
	}
	defer session.Close()

	messageID := fmt.Sprint("MSG-", time.Now().UnixNano())
	if err := session.Send(spec.Request{Origin: spec.Origin{MessageID: messageID}, Body: ndf(tradeID)}); err != nil {
		return err
	}
	for {
		message, err := session.Receive(ctx)
		if err != nil {
			return err
		}
		// News of earlier trades may come first, and a real venue would record it too.
		fmt.Println(message.TradeID, message.ClearingID, message.Text())
		if message.Answers == nil || message.Answers.MessageID != messageID {
			continue
		}
		// A clean logout tells the house that all has been received.
		if err = session.Logout(ctx); message.Reason != nil {
			return errors.Join(err, message.Reason)
		}
		return err
	}
}
