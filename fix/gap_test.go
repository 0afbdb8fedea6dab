package fix_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fix"
)

func TestASequenceResetLosesNoRequestThatArrived(t *testing.T) {
	t.Parallel()
	for name, mode := range map[string]string{"gap fill": "123=Y|", "reset": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			house := newHouse(t)
			p := logOn(t, serve(t, house, fix.Options{}), "VENUE")
			p.next = 4
			for number := 4; number <= 7; number++ {
				p.trade(fmt.Sprint("M", number))
			}
			p.expect("35=2", "7=2")

			// This gap is filled exactly, and the next beyond two of the three trades behind it.
			p.next = 2
			p.send("4", mode+"36=3|")
			p.trade("M3")
			p.expect("35=AR", "571=M3")
			for number := 4; number <= 7; number++ {
				p.expect("35=AR", fmt.Sprint("571=M", number))
			}
			p.next = 9
			for number := 9; number <= 11; number++ {
				p.trade(fmt.Sprint("M", number))
			}
			p.expect("35=2", "7=8")
			p.next = 8
			p.send("4", mode+"36=11|")
			for number := 9; number <= 11; number++ {
				p.expect("35=AR", fmt.Sprint("571=M", number))
			}
			p.next = 12
			p.ping()
			if booked := house.requests(); len(booked) != 8 {
				t.Errorf("the house got %d requests for 8 trades", len(booked))
			}
		})
	}
}

func TestARejectedRequestIsNeitherCountedNorKept(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{}), "VENUE")
	p.next = 3
	p.write(wire(p.version, strings.Replace(p.fields("AE", trade(p.version, "BAD")), "56=NOVATE|", "", 1)))
	p.expect("35=3", "45=3", "371=56")
	p.next = 4
	p.trade("GOOD")
	p.expect("35=2", "7=2")
	p.next = 2
	p.send("4", "123=Y|36=5|")
	p.expect("35=AR", "571=GOOD")
	p.next = 5
	p.ping()
	if booked := house.requests(); len(booked) != 1 {
		t.Errorf("the house got %v", booked)
	}
}
