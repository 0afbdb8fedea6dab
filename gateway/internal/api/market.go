package api

func marketRoutes() []Route { return nil }
