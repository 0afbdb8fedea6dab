package api

func fixingsRoutes() []Route { return nil }
