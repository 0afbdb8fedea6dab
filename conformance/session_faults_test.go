package conformance_test

import (
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// The faults share a house, in this order: the flood comes last so that no restart has to replay it.
var sessionFaults = []struct {
	name string
	play func(*sessionDesk)
}{
	{"gaps in both directions at logon", (*sessionDesk).gapsBothWays},
	{"a logout during a gap", (*sessionDesk).logoutDuringAGap},
	{"a rejected message during a gap", (*sessionDesk).rejectionDuringAGap},
	{"a gap fill wider than was asked", (*sessionDesk).wideGapFill},
	{"a second drop during a resend", (*sessionDesk).dropDuringAResend},
	{"a wrong password with a reset", (*sessionDesk).wrongPassword},
	{"parties at the top level", (*sessionDesk).topLevelParties},
	{"shutdown while peers connect", (*sessionDesk).shutdownWhilePeersConnect},
	{"a restart across midnight", (*sessionDesk).restartAcrossMidnight},
	{"ten thousand trades unread and a member that stops reading", (*sessionDesk).flood},
}

func TestSessionFaultsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	var stores sync.WaitGroup
	for _, store := range []rigtest.Store{rigtest.Embedded, rigtest.Redis} {
		stores.Go(func() { t.Run(string(store), func(t *testing.T) { playSessionFaults(t, rigtest.Start(t, store)) }) })
	}
	stores.Wait()
}

func playSessionFaults(t *testing.T, house *rig.House) {
	for _, fault := range sessionFaults {
		if !t.Run(fault.name, func(t *testing.T) {
			desk := newSessionDesk(t, house)
			fault.play(desk)
			desk.reconcile()
		}) {
			return
		}
	}
}

func (d *sessionDesk) gapsBothWays() {
	d.present(5)
	d.venue.miss(5, "AR")
	d.buyer.miss(5, "AE")
	firstLost, expected := d.venue.nextOut, d.venue.nextIn
	d.lose(5)
	same(d.t, "the house's Logon shows a gap", sessionNumber(d.venue.connect(""), 34) > expected, true)
	same(d.t, "the first number that the house asks for", sessionNumber(d.venue.await("2"), 7), firstLost)
	d.buyer.connect("")
	d.present(2)
	d.answered()
	same(d.t, "43 on an answer that was missed", d.venue.answers[d.due[0]].field(43), "Y")
}

func (d *sessionDesk) logoutDuringAGap() {
	d.lose(3)
	d.present(2)
	d.venue.deaf = true
	d.venue.await("2")
	d.venue.leave()
	d.venue.deaf = false
	d.venue.connect("")
	d.answered()

	// A member sees its gap, asks, and leaves before it reads the resend.
	d.buyer.miss(5, "AE")
	d.buyer.connect("")
	d.buyer.sendAdmin("5", d.buyer.take(), "")
	d.buyer.conn.Close()
	d.buyer.connect("")
}

func (d *sessionDesk) rejectionDuringAGap() {
	lost := d.venue.nextOut
	d.lose(1)
	d.venue.sendAdmin("5", d.venue.take(), "58=|")
	same(d.t, "the tag rejected", d.venue.await("3").field(371), "58")
	d.present(1)
	if asked := sessionNumber(d.venue.await("2"), 7); asked != lost {
		d.t.Fatalf("the house asks from %d, and never had %d", asked, lost)
	}
}

// wideGapFill is an engine that stores nothing, and so fills over trades that did arrive.
func (d *sessionDesk) wideGapFill() {
	skipped := d.venue.take()
	d.present(3)
	d.venue.deaf = true
	same(d.t, "the first number that the house asks for", sessionNumber(d.venue.await("2"), 7), skipped)
	d.venue.nextOut += 10
	d.venue.fill(skipped, d.venue.nextOut)
	d.present(1)
	last := d.due[3]
	d.venue.hear(d.venue.answers, []string{last})
	if len(d.venue.answers) != 4 {
		d.t.Fatalf("%d of 4 trades were answered", len(d.venue.answers))
	}

	// The house's own fill goes no further than it is asked to.
	d.venue.sendAdmin("2", d.venue.take(), "7=1|16=1|")
	same(d.t, "NewSeqNo", d.venue.await("4").field(36), "2")
}

func (d *sessionDesk) dropDuringAResend() {
	for _, crash := range []bool{false, true} {
		d.buyer.hear(d.buyer.statuses, d.answered())
		d.present(40)
		d.buyer.miss(40, "AE")
		d.answered()
		d.buyer.connect("")
		for range 10 {
			d.buyer.await("AE")
		}
		d.lose(20)
		d.venue.deaf = true
		d.venue.connect("")
		from := sessionNumber(d.venue.await("2"), 7)
		d.venue.resend(from, from+7)
		d.venue.deaf = false
		if crash {
			d.house.Kill()
			d.restart()
		} else {
			d.venue.connect("")
			d.buyer.connect("")
		}
	}
}

// restart starts the house, and logs everyone on with the numbers that they had.
func (d *sessionDesk) restart() {
	check(d.t, d.house.Start(rigtest.Context(d.t)))
	for _, party := range d.parties() {
		party.connect("")
	}
}

func (d *sessionDesk) wrongPassword() {
	guess := func() {
		guesser := dial(d.t, d.house, rig.Venue)
		guesser.sendLogon(1, "141=Y|554=guess|")
		contains(d.t, guesser.expect("5").field(58), "Logon refused")
		guesser.expectHangUp()
	}
	guess()
	d.present(2)
	d.answered()
	d.venue.leave()
	guess()
	d.resumesExactly()
}

// resumesExactly logs the venue on, and checks that neither side has a gap.
func (d *sessionDesk) resumesExactly() {
	expected := d.venue.nextIn
	same(d.t, "the number of the house's Logon", sessionNumber(d.venue.connect(""), 34), expected)
	d.present(1)
	d.venue.until(func(message wire) bool {
		same(d.t, "the house asks for a resend", message.field(35) == "2", false)
		return message.field(571) == d.due[len(d.due)-1]
	})
}

// topLevelParties puts them before the sides and after them.
func (d *sessionDesk) topLevelParties() {
	const venue, firms = "448=VENUE|447=D|452=73|", "448=" + rig.BBB + "|447=B|452=1|448=" + rig.AAA + "|447=B|452=1|"
	// A venue's own trades are on that venue whatever they say, so another source shows that the venue is read.
	affirm := newSessionParty(d.t, d.house, rig.Affirm)
	for place, before := range []string{"|552=", "|10="} {
		present := func(source *sessionParty, trade wire, parties string) wire {
			source.send(source.number(wire(strings.Replace(string(trade), before, "|"+parties+before[1:], 1))))
			source.hear(source.answers, []string{trade.field(571)})
			return source.answers[trade.field(571)]
		}
		for _, parties := range []string{"453=1|" + venue, "453=2|" + firms, "453=3|" + firms + venue} {
			answer := present(d.venue, d.trade(), parties)
			same(d.t, "the answer with "+parties+" before "+before, answer.field(58), "NOVATED")
			same(d.t, "buyer and seller", d.sides(answer.clearingID()), "AAA BBB")
		}
		for i, refused := range [][2]string{{"NOWHERE", "447=D|452=73|"}, {rig.CCC, "447=B|452=1|"}} {
			id := fmt.Sprintf("TOP-%d-%d", place, i)
			answer := present(affirm, fixSample(d.t, rig.Affirm).with(571, id).with(17, id), "453=1|448="+refused[0]+"|"+refused[1])
			contains(d.t, answer.field(58), "REJECTED", refused[0])
		}
	}
	affirm.leave()
}

// sides returns the members that were booked as buyer and as seller.
func (d *sessionDesk) sides(id spec.ClearingID) string {
	type trade struct {
		Contracts []struct {
			Member string
			Side   spec.Side
		}
	}
	members := map[spec.Side]string{}
	for _, contract := range must(rig.Get[trade](rigtest.Context(d.t), d.house, rig.Operator, "/v1/trades/"+string(id)))(d.t).Contracts {
		members[contract.Side] += contract.Member
	}
	return members[spec.Buy] + " " + members[spec.Sell]
}

func (d *sessionDesk) shutdownWhilePeersConnect() {
	var callers, calling sync.WaitGroup
	defer callers.Wait()
	address, exited := d.house.FIX, d.house.Exited()
	logon := sessionSeal(wire(fmt.Sprintf("8=FIX.4.4|35=A|34=1|49=AFFIRM|52=%s|56=NOVATE|98=0|108=30|141=Y|554=%s|",
		time.Now().UTC().Format(sessionStamp), d.house.Secrets[rig.Affirm.Party]))).bytes()
	// One says nothing, one half a logon, and two contend for a session.
	for _, words := range [][]byte{nil, logon[:40], logon, logon} {
		calling.Add(1)
		callers.Go(func() { sessionKeepCalling(address, words, sync.OnceFunc(calling.Done), exited) })
	}
	calling.Wait()
	d.present(200)
	check(d.t, d.house.Stop(rigtest.Context(d.t)))
	d.restart()
	d.present(1)
}

// sessionKeepCalling connects again and again until the house stops listening.
func sessionKeepCalling(address string, words []byte, called func(), exited <-chan struct{}) {
	defer called()
	for range 1000 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			return
		}
		_, _ = conn.Write(words) // The house may have gone.
		called()
		select {
		case <-exited:
			conn.Close()
			return
		case <-time.After(10 * time.Millisecond):
			conn.Close()
		}
	}
}

// restartAcrossMidnight has the house down over midnight in both London and UTC.
func (d *sessionDesk) restartAcrossMidnight() {
	ctx := rigtest.Context(d.t)
	evening := rig.Morning.Add(13*time.Hour + 30*time.Minute)
	check(d.t, d.house.MoveClock(ctx, evening))
	d.present(3)
	d.answered()
	d.venue.leave()
	d.buyer.conn.Close()
	d.seller.conn.Close()
	check(d.t, d.house.Stop(ctx))
	d.house.Clock = evening.Add(2 * time.Hour)
	check(d.t, d.house.Start(ctx))
	d.sample = d.sample.with(75, d.house.Clock.Format("20060102"))
	d.resumesExactly()
	d.buyer.connect("")
	d.seller.connect("")

	// The next night it crashes, with trades on the way.
	check(d.t, d.house.MoveClock(ctx, evening.AddDate(0, 0, 1)))
	d.present(3)
	d.house.Kill()
	d.house.Clock = d.house.Clock.AddDate(0, 0, 1)
	d.restart()
	d.sample = d.sample.with(75, d.house.Clock.Format("20060102"))
	d.present(1)
}

// flood leaves the buyer's statuses unread until the venue and the seller have all of theirs.
func (d *sessionDesk) flood() {
	// A slow machine may take longer than the house waits for a reader.
	for _, party := range d.parties() {
		party.mayBeCut = true
	}
	d.present(10_000)
	d.seller.hear(d.seller.statuses, d.answered())
}
