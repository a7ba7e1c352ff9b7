"""A simulated DS3231, with a calendar of its own."""

_DAYS_TO_1970 = 719483  # from 1 March of year 0, with a leap year in every four


def _days(year, month, day):
    """Since 1970. Years are counted from March, which puts a leap day last."""
    years, months = divmod(12 * year + month - 3, 12)
    return 1461 * years // 4 + (153 * months + 2) // 5 + day - 1 - _DAYS_TO_1970


def _date(days):
    years, quarter_days = divmod(4 * (days + _DAYS_TO_1970) + 3, 1461)
    months, fifth_days = divmod(5 * (quarter_days // 4) + 2, 153)
    return years + (months > 9), (months + 2) % 12 + 1, fifth_days // 5 + 1


class Chip:
    """A DS3231's registers. It runs `fast` by that share of the board's time."""

    def __init__(self, time, unix_s, fast=0.0):
        self.time, self.fast = time, fast
        self.origin_ms = 1000 * unix_s + 300 - time.now
        self.registers = bytearray(16)

    def unix_ms(self):
        return self.origin_ms + self.time.now + int(self.time.now // 1000 * 1000 * self.fast)

    def write(self, data):
        first, values = data[0], data[1:]
        self.registers[first : first + len(values)] = values
        if first == 0 and values:
            second, minute, hour, _, day, month, year = [int("%x" % each) for each in values]
            unix_s = 86400 * _days(2000 + year, month, day) + 3600 * hour + 60 * minute + second
            self.origin_ms += 1000 * unix_s - self.unix_ms()

    def read(self, count):
        days, seconds = divmod(self.unix_ms() // 1000, 86400)
        year, month, day = _date(days)
        clock = (seconds % 60, seconds // 60 % 60, seconds // 3600)
        held = clock + ((days + 3) % 7 + 1, day, month, year - 2000)
        self.registers[:7] = bytes([int(str(each), 16) for each in held])
        return bytes(self.registers[:count])
