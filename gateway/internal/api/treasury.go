package api

func treasuryRoutes() []Route { return nil }
