# SPDX-License-Identifier: GPL-3.0-or-later
"""What can go wrong with a radio."""


class DeviceError(ValueError):
    """A radio that cannot be opened, refuses a setting or fails. The message is one line."""


class DriverError(DeviceError):
    """A call that the driver answered with an error, in the driver's words."""
