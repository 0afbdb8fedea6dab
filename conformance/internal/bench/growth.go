package bench

import (
	"context"
	"fmt"
	"io"
)

// The parts of Scale.
const (
	booksPart       = "books"
	transferPart    = "transfer"
	compressionPart = "compression"
	accountsPart    = "accounts"
	endOfDayPart    = "end-of-day"
	takeoverPart    = "takeover"
	archivePart     = "archive"
	agePart         = "age"
)

var scaleParts = []struct {
	name       string
	needsRedis bool
	measure    func(*bench, context.Context, *Growth) error
}{
	{booksPart, false, (*bench).measureBooks},
	{transferPart, false, (*bench).measureTransfer},
	{compressionPart, false, (*bench).measureCompression},
	{accountsPart, false, (*bench).measureAccounts},
	{endOfDayPart, false, (*bench).measureEndOfDay},
	{takeoverPart, true, (*bench).measureTakeover},
	{archivePart, true, (*bench).measureArchive},
	{agePart, false, (*bench).measureAge},
}

// Growth is what Scale measured. A part that was left out is zero.
type Growth struct {
	Machine string `json:"machine"`
	// Books are the smaller and the larger, which is ten times its size.
	Books [2]Book `json:"books,omitzero"`
	Churn Churn   `json:"finished_trades,omitzero"`

	Check         float64 `json:"check_large_vs_small,omitempty"`
	ContractBytes float64 `json:"heap_bytes_an_open_contract,omitempty"`
	Heap          float64 `json:"heap_after_vs_before_finished_trades,omitempty"`
	EndOfDay      float64 `json:"end_of_day_large_vs_small,omitempty"`
	Restart       float64 `json:"restart_large_vs_small,omitempty"`
	LongestWait   float64 `json:"longest_wait_percent_of_end_of_day,omitempty"`

	Transfer     *Stall `json:"transfer,omitempty"`
	Compression  *Stall `json:"compression,omitempty"`
	AccountsRun  *Stall `json:"accounts_run,omitempty"`
	AccountsRead *Stall `json:"accounts_read,omitempty"`
	// WholeDay is a served house's end of day, and OtherWholeDay that of the binary which it is measured against.
	WholeDay      *Stall    `json:"end_of_day,omitempty"`
	OtherWholeDay *Stall    `json:"against_end_of_day,omitempty"`
	Takeover      *Takeover `json:"takeover,omitempty"`
	Archived      *Archived `json:"archived,omitempty"`
	// Ages are the young house and the old.
	Ages []Age `json:"ages,omitempty"`

	Targets targets `json:"targets"`
}

// mostMonths is as old as a house can be with a year of the built-in calendars before it.
const mostMonths = 60

// Scale measures how costs grow with the book.
func Scale(ctx context.Context, options Options) (*Growth, error) {
	const least, most = 10 * smallBook, 10_000_000
	if options.Contracts < least || options.Contracts > most {
		return nil, fmt.Errorf("--contracts is %d; it must be from %d to %d", options.Contracts, least, most)
	}
	if options.Months < 2 || options.Months > mostMonths {
		return nil, fmt.Errorf("--months is %d; it must be from 2 to %d", options.Months, mostMonths)
	}
	var names []string
	for _, part := range scaleParts {
		names = append(names, part.name)
	}
	g := &Growth{Machine: thisMachine(), Targets: targets{}}
	return g, within(ctx, options, names, func(b *bench) error {
		for _, part := range scaleParts {
			if b.wants(part.name, part.needsRedis) {
				b.say("Measuring %s", part.name)
				if err := part.measure(b, ctx, g); err != nil {
					return fmt.Errorf("%s: %w", part.name, err)
				}
			}
		}
		g.compare()
		return nil
	})
}

// namedStall has a place in its name for its size.
type namedStall struct {
	name string
	*Stall
}

func (s namedStall) String() string { return fmt.Sprintf(s.name, s.Size) }

// stalls are those that have a target.
func (g *Growth) stalls() []namedStall {
	return []namedStall{
		{"Transfer of %d contracts", g.Transfer},
		{"Compression of %d contracts", g.Compression},
		{"Runs of %d accounts", g.AccountsRun},
		{"Reads of %d accounts", g.AccountsRead},
	}
}

func (g *Growth) compare() {
	t := &g.Targets
	for _, s := range g.stalls() {
		if s.Stall == nil {
			continue
		}
		t.atMost(s.String()+": longest registration, ms", 1000*s.LongestWait, 50)
		if moves := s.Stall == g.Transfer || s.Stall == g.Compression; moves && measuresMemory() {
			t.atMost(s.String()+": bytes of memory for each", s.Memory/float64(s.Size), 2048)
		}
	}
	if g.OtherWholeDay != nil {
		t.atLeast("End of day: times as fast as the other binary's", g.OtherWholeDay.Seconds/g.WholeDay.Seconds, 3)
	}
	if g.Archived != nil {
		t.atMost("Redis kept for each archived trade, bytes", g.Archived.Kept, 400)
	}
	if len(g.Ages) > 0 {
		young, old := g.Ages[0], g.Ages[1]
		t.atMost(fmt.Sprintf("Restart after %d months, times that after one", old.Months), old.Restart/young.Restart, 1.2)
		if measuresMemory() {
			t.atMost(fmt.Sprintf("Memory after %d months, times that after one", old.Months), old.Memory/young.Memory, 1.2)
		}
	}
}

const megabyte = 1 << 20

func (g *Growth) String() string {
	return tabulate(func(w io.Writer) {
		fmt.Fprintf(w, "%s.\n", g.Machine)
		if g.Books[0].Contracts > 0 {
			g.printBooks(w)
		}
		heading := "\nWORK\tTAKES\tTRADES MEANWHILE\tLONGEST REGISTRATION\tMEMORY RISES BY\n"
		days := []namedStall{{"End of day at %d contracts", g.WholeDay}, {"The other binary's, at %d", g.OtherWholeDay}}
		for _, s := range append(g.stalls(), days...) {
			if s.Stall != nil {
				fmt.Fprintf(w, "%s%s\t%.2f s\t%d\t%.1f ms\t%s\n", heading, s, s.Seconds, s.Trades, 1000*s.LongestWait, orDash("%.0f MB", s.Memory/megabyte))
				heading = ""
			}
		}
		if t := g.Takeover; t != nil {
			fmt.Fprintf(w, "\nWith %d contracts, a standby starts in %.2f s. Once the leader is killed it leads in %.2f s, and has novated a trade in %.2f s.\n",
				t.Contracts, t.Follow, t.Ready, t.FirstTrade)
		}
		if a := g.Archived; a != nil {
			fmt.Fprintf(w, "\nIn rounds of %d spot trades, Redis holds %.0f bytes for each while it is open and %.0f once it is archived (%.0f in the first round).\n",
				a.Trades, a.Open, a.Kept, a.KeptAtFirst)
		}
		heading = "\nMONTHS\tFINISHED TRADES\tOPEN CONTRACTS\tMEMORY BEFORE RESTART\tRESTART\tMEMORY AFTER\n"
		for _, a := range g.Ages {
			fmt.Fprintf(w, "%s%d\t%d\t%d\t%s\t%.2f s\t%s\n", heading, a.Months, a.Trades, a.Contracts,
				orDash("%.0f MB", a.Running/megabyte), a.Restart, orDash("%.0f MB", a.Memory/megabyte))
			heading = ""
		}
		g.Targets.print(w)
	})
}
