// Package fix is the house's FIX interface, for FIX 4.4 and for FIX 5.0 SP2
// over FIXT.1.1. It reads messages into the types of package spec, publishes
// the dictionaries, and accepts sessions.
//
// QuickFIX/Go runs each session, but never faces the network. A guard owns the
// public listener, authenticates each logon, and passes on only whole, sane
// frames. What a party is sent comes from its durable outbox, and is sent
// again, flagged, until there is proof that it arrived.
package fix
