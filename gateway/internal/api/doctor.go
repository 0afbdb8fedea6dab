package api

import (
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/people"
)

// GetFindings is the route of the doctor.
var GetFindings = declare(http.MethodGet, "/v1/doctor", operators.with(people.View),
	"List the safeguards that are off, and what else the running house lacks", getFindings, atOnce)

// Findings are what a house's settings lack.
type Findings struct {
	Findings []housedir.Finding `json:"findings"`
}

func getFindings(c *call, _ None) (Findings, error) {
	return Findings{append(c.house.Settings().Findings(), house.StaffFindings(c.view, c.house.Settings())...)}, nil
}
