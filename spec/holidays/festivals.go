package holidays

import (
	"fmt"
	"strings"
)

// festival is the month and day of a movable feast in each table year, from 2024 to 2032.
type festival string

func (f festival) days() days {
	var all days
	for i, day := range strings.Fields(string(f)) {
		all = append(all, dated(fmt.Sprintf("%d-%s", firstTableYear+i, day))...)
	}
	return all
}

// Feasts of the Chinese calendar.
const (
	lunarNewYear    festival = "02-10 01-29 02-17 02-06 01-26 02-13 02-03 01-23 02-11"
	qingming        festival = "04-04 04-04 04-05 04-05 04-04 04-04 04-05 04-05 04-04"
	dragonBoat      festival = "06-10 05-31 06-19 06-09 05-28 06-16 06-05 06-24 06-12"
	midAutumn       festival = "09-17 10-06 09-25 09-15 10-03 09-22 09-12 10-01 09-19"
	buddhasBirthday festival = "05-15 05-05 05-24 05-13 05-02 05-20 05-09 05-28 05-16"
	vesak           festival = "05-22 05-12 05-31 05-20 05-09 05-27 05-16 06-04 05-23"
)

// Feasts of the Islamic calendar. They follow the sighting of the moon, so a
// future date may be a day out.
const (
	eidAlFitr      festival = "04-10 03-31 03-21 03-10 02-27 02-15 02-05 01-25 01-14"
	eidAlAdha      festival = "06-17 06-07 05-27 05-17 05-05 04-24 04-14 04-03 03-22"
	islamicNewYear festival = "07-07 06-27 06-17 06-06 05-25 05-15 05-04 04-23 04-12"
	ashura         festival = "07-17 07-06 06-26 06-16 06-04 05-24 05-13 05-03 04-21"
	mawlid         festival = "09-16 09-05 08-25 08-15 08-03 07-24 07-13 07-03 06-21"
)

// Feasts of the Indian and Balinese calendars.
const (
	thaipusam       festival = "01-25 02-11 02-01 01-22 02-09 01-29 01-18 02-06 01-27"
	shivaratri      festival = "03-08 02-26 02-15 03-06 02-23 02-11 03-02 02-20 03-10"
	holi            festival = "03-25 03-14 03-03 03-22 03-11 03-01 03-20 03-09 03-27"
	nyepi           festival = "03-11 03-29 03-19 03-08 03-26 03-15 03-05 03-24 03-12"
	gudiPadwa       festival = "04-09 03-30 03-19 04-07 03-27 04-14 04-03 03-24 04-11"
	ramNavami       festival = "04-17 04-06 03-26 04-15 04-03 04-22 04-12 04-01 04-19"
	mahavirJayanti  festival = "04-21 04-10 03-31 04-18 04-07 04-26 04-16 04-05 04-23"
	buddhaPurnima   festival = "05-23 05-12 05-01 05-20 05-08 05-27 05-17 05-07 05-25"
	parsiNewYear    festival = "08-15 08-15 08-15 08-15 08-14 08-14 08-14 08-14 08-13"
	ganeshChaturthi festival = "09-07 08-27 09-14 09-04 08-23 09-11 09-01 09-20 09-08"
	dussehra        festival = "10-12 10-02 10-20 10-09 09-27 10-16 10-06 10-25 10-14"
	diwali          festival = "11-01 10-21 11-08 10-29 10-17 11-05 10-26 11-14 11-02"
	deepavali       festival = "10-31 10-20 11-08 10-28 11-15 11-05 10-26 11-14 11-02"
	guruNanak       festival = "11-15 11-05 11-24 11-14 11-02 11-21 11-10 11-28 11-17"
)

// Islamic feasts that come twice in one of the table years.
const (
	israMiraj  = "2024-02-08 2025-01-27 2026-01-16 2027-01-05 2027-12-26 2028-12-14 2029-12-03 2030-11-23 2031-11-12 2032-11-01"
	nuzulQuran = "2024-03-28 2025-03-18 2026-03-07 2027-02-24 2028-02-13 2029-02-01 2030-01-22 2031-01-11 2031-12-31 2032-12-20"
)
