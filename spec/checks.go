package spec

import "time"

// Stage is one of the checks of registration. They run in order of value, and
// the values are stored.
type Stage uint8

// The stages.
const (
	MessageStage Stage = iota + 1
	DuplicateStage
	HoursStage
	SourceStage
	CounterpartyStage
	EligibilityStage
	ConsentStage
	RiskStage
	ExposureStage
)

func (s Stage) String() string {
	return [...]string{
		"none", "message", "duplicate", "opening hours", "source and venue", "counterparty",
		"eligibility", "consent", "incremental risk", "settlement exposure",
	}[s]
}

// Checks says how far a trade's checks got when they last ran.
type Checks struct {
	// Reached is the last stage that ran. All before it passed or were skipped.
	Reached Stage `json:"reached"`
	// Failed says that it rejected the trade.
	Failed bool `json:"failed,omitempty"`
	// BelowBlockSize and ByHand are the reasons for which a stage is skipped.
	BelowBlockSize bool `json:"below_block_size,omitempty"`
	ByHand         bool `json:"by_hand,omitempty"`
}

// Outcome is the kind of a decision, for counting. Code is empty unless it is a refusal.
type Outcome struct {
	Status Status
	Code   Code
}

// Arrival says, in real time, when a message had been read and how long it then
// took to decode. It is for measuring latency, and decides nothing.
type Arrival struct {
	At       time.Time
	Decoding time.Duration
}

// DecodedSince returns the arrival of a message whose decoding has just ended.
func DecodedSince(read time.Time) Arrival { return Arrival{read, time.Since(read)} }
