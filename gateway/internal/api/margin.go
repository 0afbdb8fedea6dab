package api

func marginRoutes() []Route { return nil }
