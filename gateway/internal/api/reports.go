package api

func reportRoutes() []Route { return nil }
