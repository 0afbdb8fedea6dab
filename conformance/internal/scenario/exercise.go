package scenario

import "github.com/novate-fx/novate/spec"

func init() {
	say(`<party> (exercises|abandons)(?: <currency> <number> of)? <label>( over another protocol)?`, func(r *run, words []string) error {
		instruction := spec.Instruction{Option: string(r.clearingID(words[4])), Abandon: words[1] == "abandons"}
		if words[2] != "" {
			instruction.Amount = &spec.Money{Currency: spec.Currency(words[2]), Amount: number(words[3])}
		}
		_, err := r.ask(route{words[0], words[5] != ""}, instruction)
		return err
	})
}
