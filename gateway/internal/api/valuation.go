package api

func valuationRoutes() []Route { return nil }
