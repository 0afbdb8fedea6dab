package novation

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// refusal is a failed check. It rejects every trade that was checked together.
type refusal struct {
	*spec.Reason
	// of is the trade at fault, or nil if they fail as a whole.
	of *registration
}

// register runs the checks on a trade, or on a whole package, and acts on the
// result. The message and the duplicate check have been passed in admit. The
// first stage that fails decides, and all of them run again after a wait.
func (d Desk) register(tx *book.Tx, registrations []*registration) {
	var trial assessment
	for stage := spec.HoursStage; stage <= spec.ExposureStage; stage++ {
		for _, r := range registrations {
			r.Checks.Reached = stage
		}
		if stage == spec.RiskStage {
			trial.Trial = opening(registrations)
		}
		if refused := d.check(tx, registrations, stage, &trial); refused != nil {
			fail(tx, registrations, refused)
			return
		}
		if stage == spec.ConsentStage && slices.ContainsFunc(registrations, (*registration).awaitsConsent) {
			awaitConsent(tx, registrations)
			return
		}
	}
	// Nothing fails from here on.
	for _, r := range registrations {
		novate(tx, r)
	}
	for _, impact := range trial.leftShort {
		d.supervisor().CallShortfall(tx, impact.Account, impact.After)
	}
}

func (d Desk) check(tx *book.Tx, registrations []*registration, stage spec.Stage, trial *assessment) *refusal {
	switch stage {
	case spec.HoursStage:
		return checkEach(tx, registrations, checkOpeningHours)
	case spec.SourceStage:
		if refused := checkEach(tx, registrations, checkSourceAndVenue); refused != nil {
			return refused
		}
		return checkUSVenues(tx, registrations)
	case spec.CounterpartyStage:
		return checkEach(tx, registrations, checkCounterparties)
	case spec.EligibilityStage:
		return checkEach(tx, registrations, checkEligibility)
	case spec.ConsentStage:
		return checkEach(tx, registrations, checkConsent)
	case spec.RiskStage:
		return d.checkIncrementalRisk(tx, registrations, trial)
	default:
		return d.checkSettlement(tx, registrations, trial.Trial)
	}
}

// fail rejects trades at the stage that they have reached.
func fail(tx *book.Tx, registrations []*registration, refused *refusal) {
	for _, r := range registrations {
		r.Checks.Failed = true
	}
	reject(tx, registrations, refused)
}

// stage is a check of one trade. It may fill in what it finds out.
type stage func(*book.Tx, *registration) *spec.Reason

func checkEach(tx *book.Tx, registrations []*registration, stages ...stage) *refusal {
	for _, check := range stages {
		for _, r := range registrations {
			if reason := check(tx, r); reason != nil {
				return &refusal{reason, r}
			}
		}
	}
	return nil
}

func checkOpeningHours(tx *book.Tx, _ *registration) *spec.Reason {
	if spec.IsOpen(tx.Now) {
		return tx.CheckClosures(tx.Now)
	}
	return spec.ServiceClosed.Because("it is %s in London; the service is open from Sunday 20:00 to Saturday 01:00, except on 25 December and 1 January",
		tx.Now.In(spec.London).Format("Monday "+time.DateTime))
}

func checkSource(s *book.State, code spec.PartyCode) *spec.Reason {
	if source := s.Party(code); source == nil || !source.Presents() || source.Suspended {
		return spec.SourceNotApproved.Because("the sender %s is not an approved trade source; only an approved venue or platform may present or cancel a trade", code)
	}
	return nil
}

func checkSourceAndVenue(tx *book.Tx, r *registration) *spec.Reason {
	if reason := checkSource(tx.State, r.Source); reason != nil {
		return reason
	}
	source := tx.Party(r.Source)
	var named *spec.Party
	if known := identifyAll(tx.State, r.Venue); len(known) > 0 {
		named = known[0]
	}
	switch {
	case source.Role == spec.RoleVenue && (named == nil || named == source):
		r.ExecutedOn = source.Code
	case len(r.Venue) == 0:
		r.ExecutedOn = ""
	case named == nil || named.Role != spec.RoleVenue || named.Suspended:
		return spec.VenueNotApproved.Because("the venue %q is not an approved trading venue; name an approved one, or none", r.Venue[0])
	case !slices.Contains(source.Venues, named.Code):
		return spec.VenueNotApproved.Because("the venue %q is not one whose trades %s is approved to carry", r.Venue[0], source.Code)
	default:
		r.ExecutedOn = named.Code
	}
	return nil
}

// checkEligibility goes by today, not by the day of arrival: a trade that has
// waited past the end of day has missed that day's run.
func checkEligibility(tx *book.Tx, r *registration) *spec.Reason {
	r.SubmissionDate = tx.Today()
	if reasons := tx.Eligibility().Check(r.Terms, r.SubmissionDate); len(reasons) > 0 {
		return reasons[0]
	}
	return nil
}
