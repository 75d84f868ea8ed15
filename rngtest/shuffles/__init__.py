"""The audit of a shuffle: is every order of a list equally likely?"""
