package api

func runsRoutes() []Route { return nil }
