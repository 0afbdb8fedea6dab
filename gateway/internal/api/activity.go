package api

func activityRoutes() []Route { return nil }
