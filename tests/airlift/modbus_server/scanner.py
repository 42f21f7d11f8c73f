"""An I/O scanner with the pattern of OpenPLC's Modbus master. It shares no code with the server or with pymodbus."""

import asyncio
import struct
from contextlib import suppress

# In each poll it makes one request of each kind that is set up, in this order, with the whole image.
ORDER = {"discrete_inputs": 2, "coils": 15, "input_registers": 4, "holding_read": 3, "holding": 16}


def words(*numbers):
    return list(struct.unpack(f">{2 * len(numbers)}H", struct.pack(f">{len(numbers)}f", *numbers)))


def number(two_words):
    return struct.unpack(">f", struct.pack(">2H", *two_words))[0]


class Scanner:
    """One slave device. At an exception it hangs up, the rest of the poll is lost, and the next one connects again."""

    def __init__(self, port, **ranges):
        """Each range is (start, size), under a name of ORDER. Its image is the attribute of that name."""
        self.port, self.starts = port, {kind: ranges[kind][0] for kind in ORDER if kind in ranges}
        for kind, (_, size) in ranges.items():
            setattr(self, kind, [0] * size)
        self.exceptions, self._streams = [], None

    async def poll(self, between=lambda: None):
        """`between` stands for the PLC's own task, which may run before any request."""
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self.port)
        for kind, start in self.starts.items():
            between()
            function, image = ORDER[kind], getattr(self, kind)
            answer = await self._ask(struct.pack(">BHH", function, start, len(image)) + _payload(function, image))
            if answer[0] & 0x80:
                self.exceptions.append(answer[1])
                await self.hang_up()
                return
            if function == 2:
                image[:] = [answer[2 + place // 8] >> place % 8 & 1 for place in range(len(image))]
            elif function in (3, 4):
                image[:] = struct.unpack(f">{len(image)}H", answer[2:])

    async def _ask(self, request):
        reader, writer = self._streams
        writer.write(struct.pack(">HHHB", 1, 0, len(request) + 1, 1) + request)
        (length,) = struct.unpack(">4xHx", await reader.readexactly(7))
        return await reader.readexactly(length - 1)

    async def hang_up(self):
        streams, self._streams = self._streams, None
        if streams:
            streams[1].write_eof()
            with suppress(OSError):
                await streams[0].read()  # until the server has closed its end too
            streams[1].close()

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        await self.hang_up()


def _payload(function, image):
    if function == 15:
        data = sum(bool(bit) << place for place, bit in enumerate(image)).to_bytes(-(-len(image) // 8), "little")
    else:
        data = struct.pack(f">{len(image)}H", *image) if function == 16 else b""
    return data and bytes([len(data)]) + data
