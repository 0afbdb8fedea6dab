package api

func redatingRoutes() []Route { return nil }
