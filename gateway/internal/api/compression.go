package api

func compressionRoutes() []Route { return nil }
