"""The physics: arrays and frozen dataclasses in and out, in metres, megapascals, kelvins and seconds."""
