package audit

import (
	"encoding/json"

	"github.com/novate-fx/novate/spec"
)

// narrowBulkWork says, of the command that commits the house to the work, that more follows.
func narrowBulkWork(_ []byte, row fields, _ spec.PartyCode) fields {
	if row["switched"] == nil {
		return nil
	}
	return fields{"kind": row["kind"], "batches_to_follow": row["staged"], "members": row["members"]}
}

// addOutline lists what the batches that follow will do, as far as it is the viewer's business.
func (c *comparison) addOutline(row any) {
	var work struct {
		Outline struct {
			Lines []Change `json:"lines"`
			More  int      `json:"more"`
		} `json:"outline"`
	}
	if data, err := json.Marshal(row); err != nil || json.Unmarshal(data, &work) != nil {
		return
	}
	for _, line := range work.Outline.Lines {
		party := partyIn(line.Subject)
		if c.viewer == "" || c.viewer == party {
			c.list(line)
		}
		if c.state.Party(party) != nil {
			c.parties[party] = true
		}
	}
	if c.viewer == "" {
		c.More += work.Outline.More
	}
}
