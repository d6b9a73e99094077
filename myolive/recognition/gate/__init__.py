"""The learned stage that asks of the signal only this: is a deliberate gesture being made?"""
