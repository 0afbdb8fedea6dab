package api

func stressRoutes() []Route { return nil }
