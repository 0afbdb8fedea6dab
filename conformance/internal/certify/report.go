package certify

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/novate-fx/novate/spec"
)

// ending says why a run ended.
type ending string

const (
	completed   ending = "completed"
	interrupted ending = "interrupted"
	timedOut    ending = "timed out"
	broken      ending = "broken off"
)

// report is the outcome of a run. It holds no secret.
type report struct {
	Passed   bool   `json:"passed"`
	Protocol string `json:"protocol"`
	// Self says that the reference client was examined, and no firm.
	Self         bool      `json:"self"`
	BusinessDate spec.Date `json:"business_date"`
	Started      time.Time `json:"started"`
	Finished     time.Time `json:"finished"`
	Ending       ending    `json:"ending"`
	Steps        []step    `json:"steps"`
	// Remark is the latest refusal that belongs to no open step.
	Remark string `json:"remark,omitempty"`
}

func (s *sitting) report(started time.Time, why ending) report {
	steps, stray := s.examiner.standing()
	return report{
		Passed: countPassed(steps) == len(steps) && why != broken, Protocol: title(s.Protocol), Self: s.Self, BusinessDate: businessDate,
		Started: started.UTC().Truncate(time.Second), Finished: time.Now().UTC().Truncate(time.Second), Ending: why, Steps: steps, Remark: stray,
	}
}

func (r report) shortfall() error {
	if missing := len(r.Steps) - countPassed(r.Steps); missing > 0 {
		return fmt.Errorf("%d of %d steps did not pass", missing, len(r.Steps))
	}
	return nil
}

func (s *sitting) publish(r report) error {
	var plain bytes.Buffer
	if !s.JSON {
		(&Screen{Out: &plain}).report(r)
		s.Screen.report(r)
		return s.save(bytes.TrimLeft(plain.Bytes(), "\n"))
	}
	encoder := json.NewEncoder(&plain)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(r); err != nil {
		return err
	}
	_, err := s.Out.Write(plain.Bytes())
	return errors.Join(err, s.save(plain.Bytes()))
}

func title(protocol spec.Protocol) string {
	return map[spec.Protocol]string{spec.FIX50: "FIX 5.0 SP2", spec.FIX44: "FIX 4.4", spec.FpML: "FpML"}[protocol]
}
